import argparse
from pathlib import Path

if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--source")
    Path("/var/outputs/digits").write_text(Path(parser.parse_args().source).read_bytes().hex())
