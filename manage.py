#!/usr/bin/env python3
from fieldops.cli import main

if __name__ == "__main__":
    main()
