/* Landlock: which files a process may open. The kernel's numbers are written out here, since its
 * headers may be older than it is, or absent. */
#include "harness/base/process/sandbox.h"

#include "harness/base/paths.h"

#include <fcntl.h>
#include <unistd.h>

enum { CALL_CREATE_RULESET = 444, CALL_ADD_RULE = 445, CALL_RESTRICT_SELF = 446 };
enum { ASK_VERSION = 1, RULE_PATH_BENEATH = 1 };
enum {
    ACCESS_EXECUTE = 1 << 0,
    ACCESS_WRITE_FILE = 1 << 1,
    ACCESS_READ_FILE = 1 << 2,
    ACCESS_READ_DIR = 1 << 3,
    ACCESS_REMOVE_FILE = 1 << 5,
    ACCESS_MAKE_REG = 1 << 8,
    ACCESS_ALL_OF_VERSION_1 = (1 << 13) - 1,
    ACCESS_REFER = 1 << 13,    /* from version 2 */
    ACCESS_TRUNCATE = 1 << 14, /* from version 3 */
};
#define ACCESS_OF_FILES (ACCESS_EXECUTE | ACCESS_WRITE_FILE | ACCESS_READ_FILE | ACCESS_TRUNCATE)
#define ACCESS_READING (ACCESS_READ_FILE | ACCESS_READ_DIR)
#define ACCESS_WRITING (ACCESS_WRITE_FILE | ACCESS_REMOVE_FILE | ACCESS_MAKE_REG | ACCESS_TRUNCATE)

int landlock_version(void)
{
    long version = syscall(CALL_CREATE_RULESET, NULL, 0L, (long)ASK_VERSION);
    return version > 0 ? (int)version : 0;
}

static bool allow(long ruleset, const char *path, uint64_t access)
{
    struct __attribute__((packed)) {
        uint64_t access;
        int32_t fd;
    } rule = {paths_is_folder(path) ? access : access & ACCESS_OF_FILES,
              open(path, O_PATH | O_CLOEXEC)};
    bool allowed =
        rule.fd >= 0 && syscall(CALL_ADD_RULE, ruleset, (long)RULE_PATH_BENEATH, &rule, 0L) == 0;
    if (rule.fd >= 0)
        close(rule.fd);
    return allowed;
}

bool landlock_confine(int version, const strings_t *readable, const char *also_readable,
                      const char *writable)
{
    uint64_t handled = ACCESS_ALL_OF_VERSION_1 | (version >= 2 ? ACCESS_REFER : 0) |
                       (version >= 3 ? ACCESS_TRUNCATE : 0);
    long ruleset = syscall(CALL_CREATE_RULESET, &handled, sizeof handled, 0L);
    bool going = ruleset >= 0;
    for (size_t i = 0; going && i < readable->count; i++)
        going = allow(ruleset, readable->items[i], ACCESS_READING | ACCESS_EXECUTE);
    if (going && also_readable)
        going = allow(ruleset, also_readable, ACCESS_READING);
    uint64_t changing = handled & (ACCESS_READING | ACCESS_WRITING);
    if (going && writable)
        going = allow(ruleset, writable, changing) && allow(ruleset, "/dev/null", changing);
    if (going)
        going = syscall(CALL_RESTRICT_SELF, ruleset, 0L) == 0;
    if (going)
        close((int)ruleset);
    return going;
}
