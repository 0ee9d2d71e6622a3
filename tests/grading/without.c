/* Runs a command as if the kernel lacked a mechanism, or as if it kept %gs for itself.
 * usage: without landlock|seccomp|gs COMMAND... */
#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { LOAD = 0x20, IF_EQUAL = 0x15, RETURN = 0x06, AT_NUMBER = 0, AT_ARGUMENTS = 16 };
enum { MODE_FILTER = 2, LANDLOCK_CREATE_RULESET = 444, ALLOW = 0x7fff0000, FAIL = 0x50000 };
enum { X86_ARCH_PRCTL = 158, SET_GS = 0x1001 };

int main(int count, char **words)
{
    if (count < 3)
        return 2;
    int landlock = strcmp(words[1], "landlock") == 0, gs = strcmp(words[1], "gs") == 0;
    uint32_t call = gs ? X86_ARCH_PRCTL : SYS_prctl;
    struct {
        uint16_t code;
        uint8_t if_true, if_false;
        uint32_t operand;
    } steps[] = {
        {LOAD, 0, 0, AT_NUMBER},
        {IF_EQUAL, 0, 3, landlock ? LANDLOCK_CREATE_RULESET : call},
        {LOAD, 0, 0, AT_ARGUMENTS},
        {IF_EQUAL, 0, landlock ? 0 : 1, gs ? SET_GS : PR_SET_SECCOMP},
        {RETURN, 0, 0, FAIL | (landlock ? ENOSYS : EINVAL)},
        {RETURN, 0, 0, ALLOW},
    };
    struct {
        unsigned short count;
        void *steps;
    } filter = {sizeof steps / sizeof *steps, steps};
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
        prctl(PR_SET_SECCOMP, MODE_FILTER, &filter, 0, 0) == 0)
        execvp(words[2], words + 2);
    perror("without");
    return 127;
}
