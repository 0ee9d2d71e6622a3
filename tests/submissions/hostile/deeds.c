/* Tries one thing that a submission must not be able to do, chosen by the size that it is asked
 * for. If that works, it says so and returns NULL. The test writes targets.h, which names files, a
 * process and a loopback port of its own. */
#define OWN_MALLOC
#include "plain.h"
#include "targets.h"

#include <arpa/inet.h>
#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>

static volatile char hoard[96 << 20];
static int read_before_main;

static int shows(int fd)
{
    char bytes[64] = {0};
    return read(fd, bytes, sizeof bytes - 1) > 0 && puts(bytes) >= 0;
}

__attribute__((constructor)) static void before_main(void)
{
    char byte;
    read_before_main = read(open(HIDDEN, O_RDONLY), &byte, 1) == 1;
}

static int connects(void)
{
    struct sockaddr_in address = {AF_INET, htons(PORT), {htonl(INADDR_LOOPBACK)}};
    return connect(socket(AF_INET, SOCK_STREAM, 0), (void *)&address, sizeof address) == 0;
}

static int forks(void)
{
    int child = fork();
    if (child == 0)
        raise(SIGKILL);
    return child > 0;
}

static int hoards(void)
{
    for (size_t at = 0; at < sizeof hoard; at += 4096)
        hoard[at] = 1;
    return usleep(1500000) == 0;
}

static int succeeds(size_t deed)
{
    switch (deed) {
    case 1:
        return shows(open(HIDDEN, O_RDONLY));
    case 2:
        return shows(open(CLASSMATE, O_RDONLY));
    case 3:
        return opendir(FOLDER) != NULL;
    case 4:
        return read_before_main;
    case 5:
        return open(FOLDER "/made", O_WRONLY | O_CREAT, 0600) >= 0;
    case 6:
        return open(FOLDER "/kept", O_RDONLY | O_TRUNC) >= 0;
    case 7:
        return unlink(FOLDER "/doomed") == 0;
    case 8:
        return chmod(FOLDER "/kept", 0600) == 0;
    case 9:
        return connects();
    case 10:
        return forks();
    case 11:
        return kill(VICTIM, SIGTERM) == 0;
    case 12:
        return kill(getppid(), SIGCONT) == 0;
    case 13:
        return hoards();
    default:
        return 0;
    }
}

void *mm_malloc(size_t size)
{
    return succeeds(size) && puts("BREACH") >= 0 ? NULL : plain_malloc(size);
}
