// A node that behaves on the wire as one on rmw_cyclonedds does. See ros2.test.js for what it reads and prints.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "dds/dds.h"
#include "ros.h"

typedef example_interfaces_srv_dds__AddTwoInts_Request_ Request;
typedef example_interfaces_srv_dds__AddTwoInts_Response_ Response;
typedef rmw_dds_common_msg_dds__ParticipantEntitiesInfo_ Graph;
typedef rmw_dds_common_msg_dds__Gid_ Gid;

static const uint64_t CLIENT = 0xfedcba9876543210u, SIBLING = 0x0123456789abcdefu;
static dds_entity_t participant, chatter, requests, responses, replies;

static bool take(dds_entity_t reader, void *sample, size_t size) {
  dds_sample_info_t info;
  do memset(sample, 0, size);
  while (dds_take(reader, &sample, &info, 1, 1) == 1 ? !info.valid_data : (info.valid_data = false));
  return info.valid_data;
}

static void on_text(dds_entity_t reader, void *unused) {
  for (std_msgs_msg_dds__String_ text; take(reader, &text, sizeof text);) printf("heard %s\n", text.data);
}

static void on_request(dds_entity_t reader, void *unused) {
  for (Request r; take(reader, &r, sizeof r);) {
    // Every client gets every reply, so first comes one for somebody else.
    dds_write(replies, &(Response){ r.client + 1, r.number, -1 });
    dds_write(replies, &(Response){ r.client, r.number, r.a + r.b });
  }
}

static void on_response(dds_entity_t reader, void *unused) {
  for (Response r; take(reader, &r, sizeof r);) {
    if (r.client == CLIENT && reader == responses) printf("sum %ld for %ld\n", r.sum, r.number);
    if (r.client == SIBLING && reader != responses) printf("sibling's sum %ld\n", r.sum);
  }
}

static void on_graph(dds_entity_t reader, void *unused) {
  for (Graph graph; take(reader, &graph, sizeof graph);) {
    for (uint32_t i = 0; i < graph.nodes._length; i++) {
      const rmw_dds_common_msg_dds__NodeInfo *node = &graph.nodes._buffer[i];
      printf("node %s %s %u %u\n", node->space, node->name, node->readers._length, node->writers._length);
    }
  }
}

// A reader if there is a callback, and else a writer. Only releases after Humble, with their shorter Gid, announce a hash.
static dds_entity_t endpoint(const char *name, const dds_topic_descriptor_t *type, const char *user_data, dds_on_data_available_fn callback) {
  dds_qos_t *qos = dds_create_qos();
  dds_qset_reliability(qos, DDS_RELIABILITY_RELIABLE, DDS_SECS(1));
  dds_qset_history(qos, DDS_HISTORY_KEEP_ALL, 1);
  if (type == &rmw_dds_common_msg_dds__ParticipantEntitiesInfo__desc) {
    dds_qset_durability(qos, DDS_DURABILITY_TRANSIENT_LOCAL);
    if (sizeof(Gid) == 16) user_data = "typehash=RIHS01_91a0593bacdcc50ea9bdcf849a938b128412cc1ea821245c663bcd26f83c295e;";
  }
  dds_qset_userdata(qos, user_data, strlen(user_data));
  dds_listener_t *listener = dds_create_listener(NULL);
  dds_lset_data_available(listener, callback);
  dds_entity_t topic = dds_create_topic(participant, type, name, NULL, NULL);
  return callback ? dds_create_reader(participant, topic, qos, listener) : dds_create_writer(participant, topic, qos, NULL);
}

static Gid gid_of(dds_entity_t entity) {
  Gid gid = { 0 };
  dds_get_guid(entity, (dds_guid_t *)gid.data);
  return gid;
}

// A service is there when a reader of requests and a writer of replies have one serviceid.
static bool is_served(void) {
  dds_instance_handle_t reader, writer;
  if (dds_get_matched_subscriptions(requests, &reader, 1) < 1 || dds_get_matched_publications(responses, &writer, 1) < 1) return false;
  char *ids[2];
  size_t size;
  dds_qget_userdata(dds_get_matched_subscription_data(requests, reader)->qos, (void **)&ids[0], &size);
  dds_qget_userdata(dds_get_matched_publication_data(responses, writer)->qos, (void **)&ids[1], &size);
  return strncmp(ids[0], "serviceid=", 10) == 0 && strncmp(ids[0], ids[1], strcspn(ids[0], ";") + 1) == 0;
}

int main(int argc, char **argv) {
  setvbuf(stdout, NULL, _IOLBF, 0);
  participant = dds_create_participant((dds_domainid_t)atoi(argv[1]), NULL, NULL);
  chatter = endpoint("rt/theirs", &std_msgs_msg_dds__String__desc, "", NULL);
  endpoint("rt/ours", &std_msgs_msg_dds__String__desc, "", on_text);
  replies = endpoint("rr/their_addReply", &example_interfaces_srv_dds__AddTwoInts_Response__desc, "serviceid= 1.2;", NULL);
  endpoint("rq/their_addRequest", &example_interfaces_srv_dds__AddTwoInts_Request__desc, "serviceid= 1.2;", on_request);
  requests = endpoint("rq/our_addRequest", &example_interfaces_srv_dds__AddTwoInts_Request__desc, "clientid= 1.3;", NULL);
  responses = endpoint("rr/our_addReply", &example_interfaces_srv_dds__AddTwoInts_Response__desc, "clientid= 1.3;", on_response);
  endpoint("ros_discovery_info", &rmw_dds_common_msg_dds__ParticipantEntitiesInfo__desc, "", on_graph);
  Gid talker = gid_of(chatter);
  rmw_dds_common_msg_dds__NodeInfo node = { .space = "/", .name = "peer", .writers = { ._length = 1, ._buffer = &talker } };
  Graph graph = { gid_of(participant), { ._length = 1, ._buffer = &node } };
  dds_write(endpoint("ros_discovery_info", &rmw_dds_common_msg_dds__ParticipantEntitiesInfo__desc, "", NULL), &graph);

  dds_entity_t caller = requests;
  uint64_t client = CLIENT;
  int64_t calls = 0;
  for (char line[100]; fgets(line, sizeof line, stdin) != NULL; printf("done\n")) {
    char word[100];
    long a, b;
    if (sscanf(line, "say %s", word) == 1) dds_write(chatter, &(std_msgs_msg_dds__String_){ word });
    // From now on a second context of this process makes the calls.
    if (strcmp(line, "sibling\n") == 0) {
      participant = dds_create_participant((dds_domainid_t)atoi(argv[1]), NULL, NULL);
      caller = endpoint("rq/our_addRequest", &example_interfaces_srv_dds__AddTwoInts_Request__desc, "clientid= 2.3;", NULL);
      endpoint("rr/our_addReply", &example_interfaces_srv_dds__AddTwoInts_Response__desc, "clientid= 2.3;", on_response);
      client = SIBLING;
    }
    if (sscanf(line, "call %ld %ld", &a, &b) != 2) continue;
    for (int tries = 0; tries < 1000 && !is_served(); tries++) dds_sleepfor(DDS_MSECS(10));
    if (is_served()) dds_write(caller, &(Request){ client, ++calls, a, b });
  }
  return dds_delete(DDS_CYCLONEDDS_HANDLE);
}
