/* Marks a program that has the recorder built in. mdriver then accepts it though it is static, and
 * the preloaded recorder stands aside, so that no call is recorded twice. */
#include "harness/trace/recorder/protocol.h"
#include "tools/recorder/core.h"

#include <elf.h>

__attribute__((section(".note.mdriver"), used, aligned(4))) static const struct {
    Elf64_Nhdr header;
    char name[sizeof LINKED_NOTE_NAME];
} note = {{.n_namesz = sizeof LINKED_NOTE_NAME, .n_type = 0x100}, LINKED_NOTE_NAME};

bool mdriver_recorder_is_redundant(void)
{
    return false;
}
