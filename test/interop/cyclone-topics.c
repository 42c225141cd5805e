// A reader and a writer of default policies on Cyclone DDS for each type that DESCRIPTORS lists.
// What comes on `to<n>` is written back on `from<n>`, disposals too. It prints `writers n count` and `readers n count`.

#include <stdio.h>
#include <stdlib.h>
#include "dds/dds.h"
#include "types.h"

static const dds_topic_descriptor_t *descriptors[] = { DESCRIPTORS };
#define COUNT (sizeof descriptors / sizeof *descriptors)
static dds_entity_t writers[COUNT];

static void on_data(dds_entity_t reader, void *index) {
  for (;;) {
    void *sample = NULL;
    dds_sample_info_t info;
    if (dds_take(reader, &sample, &info, 1, 1) < 1) return;
    if (info.valid_data) dds_write(writers[(size_t)index], sample);
    if (info.instance_state == DDS_IST_NOT_ALIVE_DISPOSED) dds_dispose(writers[(size_t)index], sample);
    dds_return_loan(reader, &sample, 1);
  }
}

static void on_readers(dds_entity_t e, const dds_publication_matched_status_t s, void *index) { printf("readers %zu %u\n", (size_t)index, s.current_count); }
static void on_writers(dds_entity_t e, const dds_subscription_matched_status_t s, void *index) { printf("writers %zu %u\n", (size_t)index, s.current_count); }

static dds_entity_t topic_of(dds_entity_t participant, const char *way, size_t index) {
  char name[32];
  snprintf(name, sizeof name, "%s%zu", way, index);
  return dds_create_topic(participant, descriptors[index], name, NULL, NULL);
}

int main(int argc, char **argv) {
  setvbuf(stdout, NULL, _IOLBF, 0);
  dds_entity_t participant = dds_create_participant((dds_domainid_t)atoi(argv[1]), NULL, NULL);
  for (size_t index = 0; index < COUNT; index++) {
    dds_listener_t *listener = dds_create_listener((void *)index);
    dds_lset_data_available(listener, on_data);
    dds_lset_publication_matched(listener, on_readers);
    dds_lset_subscription_matched(listener, on_writers);
    writers[index] = dds_create_writer(participant, topic_of(participant, "from", index), NULL, listener);
    if (writers[index] < 0 || dds_create_reader(participant, topic_of(participant, "to", index), NULL, listener) < 0)
      printf("failed to create %zu\n", index);
  }
  while (getchar() != EOF) {}
  return dds_delete(participant);
}
