/* Tells from a program's file whether a loader starts it, and whether it has the note that marks
 * the recorder as linked in. The recorder uses this too, so nothing here allocates. */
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

typedef enum { LINKAGE_DYNAMIC, LINKAGE_STATIC, LINKAGE_STATIC_RECORDING } linkage_t;

/* False if the file is no ELF binary. */
static inline bool header_read(int fd, Elf64_Ehdr *header)
{
    return pread(fd, header, sizeof *header, 0) == sizeof *header &&
           memcmp(header->e_ident, ELFMAG, SELFMAG) == 0;
}

/* Of a 64-bit binary. A loader counts as dynamic, since it preloads for what it runs. */
static inline linkage_t linkage_of(int fd, const Elf64_Ehdr *header, const char *path)
{
    const char *slash = strrchr(path, '/');
    if (strncmp(slash ? slash + 1 : path, "ld-", 3) == 0)
        return LINKAGE_DYNAMIC;
    linkage_t linkage = LINKAGE_STATIC;
    for (size_t i = 0; i < header->e_phnum; i++) {
        Elf64_Phdr segment;
        char notes[4096];
        off_t at = (off_t)(header->e_phoff + i * sizeof segment);
        if (pread(fd, &segment, sizeof segment, at) != sizeof segment)
            return LINKAGE_DYNAMIC; /* exec will say what is wrong */
        if (segment.p_type == PT_INTERP)
            return LINKAGE_DYNAMIC;
        if (segment.p_type != PT_NOTE)
            continue;
        ssize_t length =
            pread(fd, notes, min_u64(segment.p_filesz, sizeof notes), (off_t)segment.p_offset);
        segment.p_filesz = length > 0 ? (uint64_t)length : 0;
        if (notes_mark_linked(notes, &segment))
            linkage = LINKAGE_STATIC_RECORDING;
    }
    return linkage;
}
