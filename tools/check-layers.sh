#!/bin/sh
# Fails if an #include points the wrong way, or a file of the product does not open with a comment
# on its job. docs/architecture.md describes the layers.
# usage: tools/check-layers.sh [ROOT]
set -eu
cd "${1:-.}"

find allocators harness -name '*.[ch]' -exec awk '
    BEGIN {
        count = split("base trace runner subject evaluate output grade cli", names, " ")
        for (i = 1; i <= count; i++)
            rank["harness/" names[i]] = i
    }
    function layer(path, parts) {
        split(path, parts, "/")
        return parts[1] == "harness" ? parts[1] "/" parts[2] : parts[1]
    }
    function refuse(why) {
        printf "%s:%d: %s\n", FILENAME, FNR, why
        failed = 1
    }
    FNR == 1 {
        own = layer(FILENAME)
        if (own != "allocators" && !(own in rank))
            refuse(own " is not one of the layers")
        if ($0 !~ /^\/\*/)
            refuse("the file does not open with its job")
    }
    /^#include "/ {
        split($0, quoted, "\"")
        other = layer(quoted[2])
        if (own == "allocators" && other != "allocators" && other != "memlib.h")
            refuse("an allocator may use memlib.h alone, and not " quoted[2])
        else if (own != "allocators" && other in rank && rank[other] > rank[own])
            refuse(own " may not include " other)
    }
    END { exit failed }
' {} +
