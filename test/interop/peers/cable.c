// cable NEAR FAR MICROSECONDS: makes two TAP devices, and carries frames between them with a delay, until its input ends.
// It stands in for netem, which not every kernel has.

#define _GNU_SOURCE
#include <fcntl.h>
#include <linux/if_tun.h>
#include <net/if.h>
#include <poll.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

enum { CAPACITY = 1 << 15, LARGEST_FRAME = 1536 };

struct frame {
  int64_t arrival;
  int device;
  ssize_t size;
  unsigned char bytes[LARGEST_FRAME];
};

// The delay is the same for all, so frames arrive in the order in which they were taken.
static struct frame frames[CAPACITY];
static size_t taken, delivered;

static int64_t microseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

static int make_tap(const char *name) {
  struct ifreq settings = { .ifr_flags = IFF_TAP | IFF_NO_PI };
  snprintf(settings.ifr_name, IFNAMSIZ, "%s", name);
  int device = open("/dev/net/tun", O_RDWR | O_NONBLOCK);
  if (device >= 0 && ioctl(device, TUNSETIFF, &settings) == 0) return device;
  perror(name);
  exit(1);
}

static void take(int from, int to, int64_t delay) {
  for (; taken - delivered < CAPACITY; taken++) {
    struct frame *frame = &frames[taken % CAPACITY];
    if ((frame->size = read(from, frame->bytes, LARGEST_FRAME)) <= 0) return;
    frame->arrival = microseconds() + delay;
    frame->device = to;
  }
}

// Returns the microseconds until the next is due.
static int64_t deliver(void) {
  for (; delivered < taken; delivered++) {
    const struct frame *frame = &frames[delivered % CAPACITY];
    int64_t early = frame->arrival - microseconds();
    if (early > 0) return early;
    // A device that is down refuses it, which is a loss like any other.
    if (write(frame->device, frame->bytes, (size_t)frame->size) < 0) continue;
  }
  return 1000000;
}

int main(int argc, char **argv) {
  if (argc != 4) return 2;
  int near = make_tap(argv[1]), far = make_tap(argv[2]);
  puts("ready");
  fflush(stdout);
  struct pollfd sources[] = { { near, POLLIN }, { far, POLLIN }, { STDIN_FILENO, POLLIN } };
  while (sources[2].revents == 0) {
    take(near, far, atol(argv[3]));
    take(far, near, atol(argv[3]));
    int64_t pause = deliver();
    ppoll(sources, 3, &(struct timespec){ pause / 1000000, pause % 1000000 * 1000 }, NULL);
  }
  return 0;
}
