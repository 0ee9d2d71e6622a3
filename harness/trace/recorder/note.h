/* Finds the note that marks a program with the recorder linked in. The recorder uses this too. */
#pragma once

#include "harness/base/base.h"
#include "harness/trace/recorder/protocol.h"

#include <elf.h>
#include <string.h>

/* `notes` is the content of the PT_NOTE segment that `segment` describes. */
static inline bool notes_mark_linked(const char *notes, const Elf64_Phdr *segment)
{
    uint64_t alignment = segment->p_align == 8 ? 8 : 4;
    Elf64_Nhdr note;
    for (uint64_t at = 0; at + sizeof note + sizeof LINKED_NOTE_NAME <= segment->p_filesz;) {
        memcpy(&note, notes + at, sizeof note);
        at += sizeof note;
        if (note.n_namesz == sizeof LINKED_NOTE_NAME &&
            memcmp(notes + at, LINKED_NOTE_NAME, sizeof LINKED_NOTE_NAME) == 0)
            return true;
        at = align_up(align_up(at + note.n_namesz, alignment) + note.n_descsz, alignment);
    }
    return false;
}
