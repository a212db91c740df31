import os
import sys

if __name__ == "__main__":
    # Started by its path, which is quicker than `python -m` and needs no working folder.
    sys.path[0] = os.path.dirname(os.path.dirname(__file__))
    from autocoder_harness.server import serve

    serve()
