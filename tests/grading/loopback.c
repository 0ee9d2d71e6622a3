/* Both ends of a connection on this machine, for testing the sandbox.
 *
 *   loopback          listens; prints its port, and then a line for each connection
 *   loopback PORT     succeeds if it can connect there
 */
#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define LIFETIME 120 /* seconds, in case the test that started it is killed */

int main(int count, char **words)
{
    uint16_t port = count > 1 ? (uint16_t)strtoul(words[1], NULL, 10) : 0;
    struct sockaddr_in address = {
        .sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    struct sockaddr *generic = (struct sockaddr *)&address;
    socklen_t size = sizeof address;
    int fd = socket(AF_INET, SOCK_STREAM, 0);
    if (count > 1)
        return connect(fd, generic, size) != 0;
    if (bind(fd, generic, size) != 0 || listen(fd, 16) != 0 || getsockname(fd, generic, &size) != 0)
        return 1;
    alarm(LIFETIME);
    dprintf(STDOUT_FILENO, "%u\n", ntohs(address.sin_port));
    for (int peer; (peer = accept(fd, NULL, NULL)) >= 0; close(peer))
        dprintf(STDOUT_FILENO, "connected\n");
    return 1;
}
