#!/bin/sh
# Writes the C source that puts files inside the program; see harness/base/embedded.h.
# usage: tools/embed.sh BUILD FILE...      A file under BUILD is named without that prefix.
set -eu
build=$1
shift
echo '#include "harness/base/embedded.h"'
wc -c "$@" | {
    index=0 entries=''
    while [ $index -lt $# ] && read -r size file; do
        label=embedded_$index
        printf '%s\n' "__asm__(\".pushsection .rodata; .globl $label; .hidden $label;\"" \
            "        \"$label: .incbin \\\"$file\\\"; .byte 0; .popsection\");" \
            "extern const char ${label}[];"
        entries="$entries{\"${file#"$build"/}\", $label, $size}, "
        index=$((index + 1))
    done
    [ $index -eq $# ]
    echo "const embedded_t embedded_files[] = {$entries{NULL, NULL, 0}};"
}
