#!/bin/sh
# The real make, which finds the target's rules and reads the settings but builds and installs nothing.
unset MAKEFLAGS MFLAGS MAKELEVEL
exec "$REAL_MAKE" --dry-run -C "$CHECKOUT" BUILD="$PWD/unbuilt" "$@" >/dev/null
