"""Both ends of the doctor's network check: `listen`, or `reach ADDRESS SECONDS`, which fails if nothing answers."""

import socket
import sys
import time

PORT = 8080


def listen() -> None:
    dual = socket.has_dualstack_ipv6()
    with socket.create_server(("", PORT), family=socket.AF_INET6 if dual else socket.AF_INET, dualstack_ipv6=dual) as s:
        while True:
            s.accept()[0].close()


def reach(address: str, seconds: str) -> None:
    give_up = time.monotonic() + float(seconds)
    while time.monotonic() < give_up:
        try:
            socket.create_connection((address, PORT), timeout=1).close()
            return
        except OSError:
            time.sleep(0.2)
    sys.exit(3)


{"listen": listen, "reach": reach}[sys.argv[1]](*sys.argv[2:])
