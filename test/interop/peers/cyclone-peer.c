// A writer, a reader or an echo on Cyclone DDS, for the type that TYPE names. See support.js for what it reads and prints.

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "dds/dds.h"
#include HEADER

#define JOIN(a, b) a##b
#define DESCRIPTOR(type) JOIN(type, _desc)

static int argument_count;
static char **arguments;
static dds_entity_t writer;

// The number after `name=`, 1 for the bare name, or 0.
static long option(const char *name) {
  size_t length = strlen(name);
  for (int i = 1; i < argument_count; i++) {
    if (strncmp(arguments[i], name, length) != 0) continue;
    if (arguments[i][length] == '=') return atol(arguments[i] + length + 1);
    if (arguments[i][length] == 0) return 1;
  }
  return 0;
}

static void on_data(dds_entity_t reader, void *unused) {
  for (;;) {
    void *taken = NULL;
    dds_sample_info_t info;
    if (dds_take(reader, &taken, &info, 1, 1) < 1) return;
    const TYPE *sample = taken;
    if (info.valid_data && option("echo")) {
      while (dds_write(writer, sample) == DDS_RETCODE_TIMEOUT) {}
    } else if (info.valid_data) {
      unsigned sum = 0, checks = !option("no-checksum");
      for (uint32_t i = 0; i < sample->load._length && checks; i++) sum = sum * 31 + sample->load._buffer[i];
      printf("sample %d %d %u %u\n", sample->id, sample->n, sample->load._length, sum);
    }
    if (info.instance_state != DDS_IST_ALIVE) {
      printf("%s %d\n", info.instance_state == DDS_IST_NOT_ALIVE_DISPOSED ? "disposed" : "no-writers", sample->id);
    }
    dds_return_loan(reader, &taken, 1);
  }
}

// A listener runs on the thread that receives, where a write that waits for acknowledgements would wait for ever.
static void *echo(void *reader_at) {
  dds_entity_t reader = *(dds_entity_t *)reader_at, waitset = dds_create_waitset(dds_get_participant(reader));
  dds_waitset_attach(waitset, dds_create_readcondition(reader, DDS_ANY_STATE), 0);
  while (dds_waitset_wait(waitset, NULL, 0, DDS_INFINITY) > 0) on_data(reader, NULL);
  return NULL;
}

static void on_readers(dds_entity_t e, const dds_publication_matched_status_t s, void *a) { printf("readers %u\n", s.current_count); }
static void on_writers(dds_entity_t e, const dds_subscription_matched_status_t s, void *a) { printf("writers %u\n", s.current_count); }
static void on_liveliness(dds_entity_t e, const dds_liveliness_changed_status_t s, void *a) { printf("alive %u\n", s.alive_count); }
static void on_deadline(dds_entity_t e, const dds_requested_deadline_missed_status_t s, void *a) { printf("deadline\n"); }

static dds_qos_t *chosen_qos(void) {
  dds_qos_t *qos = dds_create_qos();
  dds_qset_reliability(qos, option("best-effort") ? DDS_RELIABILITY_BEST_EFFORT : DDS_RELIABILITY_RELIABLE, DDS_SECS(60));
  dds_qset_history(qos, option("depth") ? DDS_HISTORY_KEEP_LAST : DDS_HISTORY_KEEP_ALL, option("depth") ? (int32_t)option("depth") : 1);
  dds_qset_writer_data_lifecycle(qos, option("autodispose"));
  if (option("durable")) dds_qset_durability(qos, DDS_DURABILITY_TRANSIENT_LOCAL);
  if (option("deadline")) dds_qset_deadline(qos, DDS_MSECS(option("deadline")));
  if (option("lease")) dds_qset_liveliness(qos, (dds_liveliness_kind_t)option("liveliness"), DDS_MSECS(option("lease")));
  if (option("strength")) dds_qset_ownership(qos, DDS_OWNERSHIP_EXCLUSIVE);
  if (option("strength")) dds_qset_ownership_strength(qos, (int32_t)option("strength"));
  return qos;
}

static void obey(const char *line) {
  char command[16];
  int size = 0, count = 0, period = 0;
  TYPE sample = { .name = "peer" };
  sscanf(line, "%15s %d %d %d %d %d", command, &sample.id, &sample.n, &size, &count, &period);
  sample.load._length = (uint32_t)size;
  sample.load._buffer = malloc((size_t)size + 1);
  for (int i = 0; i < size; i++) sample.load._buffer[i] = (uint8_t)(i * 7 + sample.n);
  if (strcmp(command, "write") == 0) dds_write(writer, &sample);
  for (dds_time_t due = dds_time(); strcmp(command, "stream") == 0 && count-- > 0; sample.n++) {
    dds_write(writer, &sample);
    dds_duration_t left = (due += DDS_USECS(period)) - dds_time();
    if (left > 0) dds_sleepfor(left);
  }
  if (strcmp(command, "dispose") == 0) dds_dispose(writer, &sample);
  if (strcmp(command, "unregister") == 0) dds_unregister_instance(writer, &sample);
  if (strcmp(command, "assert") == 0) dds_assert_liveliness(writer);
  free(sample.load._buffer);
  printf("done %s", line);
}

int main(int argc, char **argv) {
  argument_count = argc;
  arguments = argv;
  setvbuf(stdout, NULL, _IOLBF, 0);
  dds_listener_t *listener = dds_create_listener(NULL);
  if (!option("echo")) dds_lset_data_available(listener, on_data);
  dds_lset_publication_matched(listener, on_readers);
  dds_lset_subscription_matched(listener, on_writers);
  dds_lset_liveliness_changed(listener, on_liveliness);
  dds_lset_requested_deadline_missed(listener, on_deadline);
  dds_entity_t participant = dds_create_participant((dds_domainid_t)option("domain"), NULL, NULL);
  dds_entity_t topic = dds_create_topic(participant, &DESCRIPTOR(TYPE), "samples", NULL, NULL);
  dds_entity_t echoes = dds_create_topic(participant, &DESCRIPTOR(TYPE), "echoes", NULL, NULL);
  if (!option("reader")) writer = dds_create_writer(participant, option("echo") ? echoes : topic, chosen_qos(), listener);
  dds_entity_t reader = option("writer") ? 0 : dds_create_reader(participant, topic, chosen_qos(), listener);
  if (writer < 0 || reader < 0) return 1;
  pthread_t thread;
  if (option("echo")) pthread_create(&thread, NULL, echo, &reader);
  if (option("write-on-match")) {
    for (int tries = 0; tries < 200000 && dds_get_matched_subscriptions(writer, NULL, 0) == 0; tries++) dds_sleepfor(DDS_USECS(50));
    dds_write(writer, &(TYPE){ .id = 1, .name = "peer", .n = (int32_t)option("write-on-match") });
  }
  for (char line[100]; fgets(line, sizeof line, stdin) != NULL;) obey(line);
  return dds_delete(participant);
}
