// Has Cyclone DDS's serializer check a sample, read it into its C struct, and write it and its key again.
// Each input line is "<type index> <XCDR version> <1 if big-endian> <body in hex>"; each output line is
// "<body> <key>", both little-endian, or "refused". Nothing touches the network.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dds/dds.h"
#include "dds/ddsi/ddsi_cdrstream.h"
#include "dds/ddsi/ddsi_serdata_default.h"
#include "types.h"

static const dds_topic_descriptor_t *const descriptors[] = {DESCRIPTORS};

static void print_and_free(dds_ostream_t *stream, char ending) {
  for (uint32_t i = 0; i < stream->m_index; i++) printf("%02x", stream->m_buffer[i]);
  putchar(ending);
  dds_ostream_fini(stream);
}

static void echo(const dds_topic_descriptor_t *topic, uint32_t version, bool big, void *body, uint32_t size) {
  ddsi_sertype_default_desc_key_t keys[256];
  for (uint32_t i = 0; i < topic->m_nkeys; i++) {
    keys[i] = (ddsi_sertype_default_desc_key_t){topic->m_keys[i].m_offset, topic->m_keys[i].m_idx};
  }
  struct ddsi_sertype_default type = {.type = {.size = topic->m_size, .flagset = topic->m_flagset}};
  type.type.ops.ops = (uint32_t *)topic->m_ops;
  type.type.keys.nkeys = topic->m_nkeys;
  type.type.keys.keys = keys;

  uint32_t used;
  if (!dds_stream_normalize(body, size, big, version, &type, false, &used)) {
    puts("refused");
    return;
  }
  void *sample = calloc(1, topic->m_size);
  dds_istream_t in;
  dds_istream_init(&in, used, body, version);
  dds_stream_read_sample(&in, sample, &type);

  dds_ostream_t out;
  dds_ostream_init(&out, 0, version);
  dds_stream_write_sample(&out, sample, &type);
  print_and_free(&out, ' ');
  dds_ostream_init(&out, 0, version);
  dds_stream_write_key(&out, sample, &type);
  print_and_free(&out, '\n');
  dds_stream_free_sample(sample, topic->m_ops);
  free(sample);
}

int main(void) {
  unsigned index, version, big;
  char *text;
  while (scanf("%u %u %u %ms", &index, &version, &big, &text) == 4) {
    uint32_t size = (uint32_t)strlen(text) / 2;
    unsigned char *body = malloc(size);
    for (uint32_t i = 0; i < size; i++) body[i] = (unsigned char)strtoul((char[]){text[2 * i], text[2 * i + 1], 0}, NULL, 16);
    echo(descriptors[index], version, big, body, size);
    free(body);
    free(text);
  }
  return 0;
}
