// A node that behaves on the wire as one on Humble's rmw_fastrtps does. See ros2.test.js for what it reads and prints.

#include <fastdds/dds/domain/DomainParticipant.hpp>
#include <fastdds/dds/domain/DomainParticipantFactory.hpp>
#include <fastdds/dds/publisher/DataWriter.hpp>
#include <fastdds/dds/publisher/Publisher.hpp>
#include <fastdds/dds/subscriber/DataReader.hpp>
#include <fastdds/dds/subscriber/DataReaderListener.hpp>
#include <fastdds/dds/subscriber/SampleInfo.hpp>
#include <fastdds/dds/subscriber/Subscriber.hpp>
#include <functional>
#include <iostream>
#include <thread>
#include "ros.cxx"
#include "rosPubSubTypes.cxx"

using namespace eprosima::fastdds::dds;
using namespace example_interfaces::srv::dds_;
using namespace rmw_dds_common::msg::dds_;
using namespace std_msgs::msg::dds_;
using eprosima::fastrtps::rtps::GUID_t;
using eprosima::fastrtps::rtps::WriteParams;

static DomainParticipant *participant;

template <typename Support, typename Qos>
static Topic *prepare(const std::string &name, Qos &qos) {
  qos.reliability().kind = RELIABLE_RELIABILITY_QOS;
  qos.history().kind = KEEP_ALL_HISTORY_QOS;
  qos.durability().kind = name == "ros_discovery_info" ? TRANSIENT_LOCAL_DURABILITY_QOS : VOLATILE_DURABILITY_QOS;
  qos.endpoint().history_memory_policy = eprosima::fastrtps::rtps::PREALLOCATED_WITH_REALLOC_MEMORY_MODE;
  if (auto known = participant->lookup_topicdescription(name)) return static_cast<Topic *>(known);
  TypeSupport type(new Support());
  type.register_type(participant);
  return participant->create_topic(name, type.get_type_name(), TOPIC_QOS_DEFAULT);
}

template <typename Support>
static DataWriter *writer(const std::string &name) {
  DataWriterQos qos;
  Topic *topic = prepare<Support>(name, qos);
  return participant->create_publisher(PUBLISHER_QOS_DEFAULT)->create_datawriter(topic, qos);
}

template <typename Sample>
struct Taker : DataReaderListener {
  std::function<void(Sample &, SampleInfo &)> handle;

  void on_data_available(DataReader *reader) override {
    Sample sample;
    for (SampleInfo info; reader->take_next_sample(&sample, &info) == ReturnCode_t::RETCODE_OK;) {
      if (info.valid_data) handle(sample, info);
    }
  }
};

template <typename Support, typename Sample>
static DataReader *reader(const std::string &name, std::function<void(Sample &, SampleInfo &)> handle) {
  DataReaderQos qos;
  Topic *topic = prepare<Support>(name, qos);
  auto taker = new Taker<Sample>();
  taker->handle = handle;
  return participant->create_subscriber(SUBSCRIBER_QOS_DEFAULT)->create_datareader(topic, qos, taker);
}

static Gid_ gid_of(const GUID_t &guid) {
  Gid_ gid;
  memcpy(gid.data().data(), guid.guidPrefix.value, 12);
  memcpy(gid.data().data() + 12, guid.entityId.value, 4);
  return gid;
}

static void announce(DataWriter *chatter) {
  ParticipantEntitiesInfo_ graph;
  graph.gid(gid_of(participant->guid()));
  graph.nodes().resize(1);
  graph.nodes()[0].space("/");
  graph.nodes()[0].name("peer");
  graph.nodes()[0].writers().push_back(gid_of(chatter->guid()));
  writer<ParticipantEntitiesInfo_PubSubType>("ros_discovery_info")->write(&graph);
  reader<ParticipantEntitiesInfo_PubSubType, ParticipantEntitiesInfo_>("ros_discovery_info", [](auto &heard, auto &) {
    for (auto &node : heard.nodes()) printf("node %s %s %zu %zu\n", node.space().c_str(), node.name().c_str(), node.readers().size(), node.writers().size());
  });
}

static void serve() {
  DataWriter *replies = writer<AddTwoInts_Response_PubSubType>("rr/their_addReply");
  reader<AddTwoInts_Request_PubSubType, AddTwoInts_Request_>("rq/their_addRequest", [=](auto &request, auto &info) {
    AddTwoInts_Response_ response;
    response.sum(request.a() + request.b());
    WriteParams params;
    params.related_sample_identity().writer_guid(info.related_sample_identity.writer_guid());
    params.related_sample_identity().sequence_number(info.sample_identity.sequence_number());
    replies->write(&response, params);
  });
}

int main(int, char **argv) {
  setvbuf(stdout, nullptr, _IOLBF, 0);
  participant = DomainParticipantFactory::get_instance()->create_participant(atoi(argv[1]), PARTICIPANT_QOS_DEFAULT);
  DataWriter *chatter = writer<String_PubSubType>("rt/theirs");
  reader<String_PubSubType, String_>("rt/ours", [](auto &text, auto &) { printf("heard %s\n", text.data().c_str()); });
  serve();
  DataWriter *requests = writer<AddTwoInts_Request_PubSubType>("rq/our_addRequest");
  static DataReader *responses = reader<AddTwoInts_Response_PubSubType, AddTwoInts_Response_>("rr/our_addReply", [](auto &response, auto &info) {
    auto &related = info.related_sample_identity;
    if (related.writer_guid() == responses->guid()) printf("sum %ld for %u\n", response.sum(), related.sequence_number().low);
  });
  announce(chatter);

  for (std::string line; std::getline(std::cin, line); printf("done\n")) {
    String_ text;
    AddTwoInts_Request_ request;
    text.data(line.substr(4));
    if (line.rfind("say ", 0) == 0) chatter->write(&text);
    if (sscanf(line.c_str(), "call %ld %ld", &request.a(), &request.b()) != 2) continue;
    PublicationMatchedStatus readers;
    SubscriptionMatchedStatus writers;
    for (int tries = 0; tries < 1000 && readers.current_count * writers.current_count == 0; tries++) {
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
      requests->get_publication_matched_status(readers);
      responses->get_subscription_matched_status(writers);
    }
    WriteParams params;
    params.related_sample_identity().writer_guid(responses->guid());
    requests->write(&request, params);
  }
  participant->delete_contained_entities();
  DomainParticipantFactory::get_instance()->delete_participant(participant);
}
