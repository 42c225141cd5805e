// Usage: race <type> <file of samples, each after its length> <pipe of requests> <pipe of replies>
// A request is a line of `encode|decode <count>`, and its reply is the milliseconds that took.
// The buffer and the object are used again and again, which is the best case for C++.

#include <fastcdr/Cdr.h>

#include <chrono>
#include <cstring>
#include <fstream>
#include <map>

#include "sensors.h"

using eprosima::fastcdr::Cdr;
using eprosima::fastcdr::FastBuffer;
using Bytes = std::vector<char>;

template <class T> size_t encode(const T &value, Bytes &into) {
  FastBuffer buffer(into.data(), into.size());
  Cdr cdr(buffer, Cdr::DEFAULT_ENDIAN, Cdr::DDS_CDR);
  cdr.serialize_encapsulation();
  value.serialize(cdr);
  return cdr.getSerializedDataLength();
}

template <class T> void decode(Bytes &bytes, T &into) {
  FastBuffer buffer(bytes.data(), bytes.size());
  Cdr cdr(buffer, Cdr::DEFAULT_ENDIAN, Cdr::DDS_CDR);
  cdr.read_encapsulation();
  into.deserialize(cdr);
}

template <class T> double race(std::vector<Bytes> &samples, bool encodes, size_t count) {
  std::vector<T> values(samples.size());
  for (size_t n = 0; n < samples.size(); n++) {
    decode(samples[n], values[n]);
    Bytes again(samples[n].size());
    size_t size = encode(values[n], again);
    if (size + 3 < again.size() || std::memcmp(&again[4], &samples[n][4], size - 4) != 0) throw std::runtime_error("the bytes differ");
  }
  Bytes target(2 * samples[0].size() + 1024);
  T value = values[0];
  const size_t mask = samples.size() - 1;
  auto start = std::chrono::steady_clock::now();
  for (size_t n = 0; n < count; n++) {
    if (encodes) encode(values[n & mask], target);
    else decode(samples[n & mask], value);
  }
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
}

#define ENTRY(T) {#T, race<T>}

int main(int, char **argv) {
  std::ifstream requests(argv[3]);
  std::ofstream replies(argv[4]);
  std::vector<Bytes> samples;
  std::ifstream file(argv[2], std::ios::binary);
  for (uint32_t size; file.read(reinterpret_cast<char *>(&size), 4);) file.read(samples.emplace_back(size).data(), size);
  const std::map<std::string, double (*)(std::vector<Bytes> &, bool, size_t)> races = {
      ENTRY(geometry::Vector3),   ENTRY(geometry::Path),     ENTRY(geometry::TransformList), ENTRY(sensors::Imu),
      ENTRY(sensors::JointState), ENTRY(sensors::LaserScan), ENTRY(sensors::Diagnostics),    ENTRY(sensors::Image)};
  std::string operation;
  for (size_t count; requests >> operation >> count;) replies << races.at(argv[1])(samples, operation == "encode", count) << std::endl;
}
