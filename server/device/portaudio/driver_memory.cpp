#include "device/portaudio/driver_memory.h"

#include <sys/mman.h>

#include <algorithm>
#include <nlohmann/json.hpp>

namespace weft {
namespace {

using Json = nlohmann::json;

template <typename Value>
void store_field(Json& list, const Value& value) {
  list.push_back(value);
}
template <typename Value>
void store_field(Json& list, const std::optional<Value>& value) {
  list.push_back(value ? Json(*value) : Json());
}
template <typename Value>
void load_field(const Json& field, Value& value) {
  field.get_to(value);
}
template <typename Value>
void load_field(const Json& field, std::optional<Value>& value) {
  if (!field.is_null()) value = field.get<Value>();
}

/// `fields` is a tuple of references.
template <typename Fields>
Json store_fields(const Fields& fields) {
  Json list = Json::array();
  std::apply([&](const auto&... field) { (store_field(list, field), ...); }, fields);
  return list;
}
template <typename Fields>
void load_fields(const Json& list, const Fields& fields) {
  size_t next = 0;
  std::apply([&](auto&... field) { (load_field(list.at(next++), field), ...); }, fields);
}

/// All that the driver uses.
template <typename Request>
auto request_fields(Request& r) {
  return std::tie(r.name, r.sample_rate, r.block_frames, r.latency_ms, r.channels, r.positions, r.outputs,
                  r.input, r.input_wanted, r.input_required, r.first_input, r.inputs);
}
template <typename State>
auto state_fields(State& s) {
  return std::tie(s.name, s.sample_rate, s.block_frames, s.has_input, s.input_name, s.input_wired,
                  s.latency_seconds, s.warnings);
}
template <typename Error>
auto error_fields(Error& e) {
  return std::tie(e.cause, e.device_rate_hz, e.alternatives);
}

size_t encode_message(const Json& message, std::span<uint8_t> space) {
  const std::vector<uint8_t> bytes = Json::to_cbor(message);
  if (bytes.size() > space.size())
    throw Refusal(Fault::kLimit, "the names of the sound devices are too long");
  std::ranges::copy(bytes, space.begin());
  return bytes.size();
}

}  // namespace

void* DriverMemory::map(int descriptor) {
  void* memory = mmap(nullptr, sizeof(DriverMemory), PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
  if (memory == MAP_FAILED) throw Refusal(Fault::kLimit, "there is no memory to share with the sound driver");
  return memory;
}

void DriverMemory::write_request(const DeviceRequest& request) {
  message_bytes_ = encode_message(store_fields(request_fields(request)), message_);
}

DeviceRequest DriverMemory::read_request() const {
  DeviceRequest request;
  load_fields(Json::from_cbor(message_.data(), message_.data() + message_bytes_), request_fields(request));
  return request;
}

void DriverMemory::write_outcome(const Outcome& outcome) {
  Json message;
  if (const auto* error = std::get_if<DeviceError>(&outcome)) {
    message["error"] = error->what();
    message["fields"] = store_fields(error_fields(*error));
  } else {
    message["fields"] = store_fields(state_fields(std::get<DeviceState>(outcome)));
  }
  message_bytes_ = encode_message(message, message_);
  outcome_written = true;
}

DriverMemory::Outcome DriverMemory::read_outcome() const {
  const Json message = Json::from_cbor(message_.data(), message_.data() + message_bytes_);
  if (message.contains("error")) {
    DeviceError error(DeviceError::Cause::kAbsent, "{}", message["error"].get<std::string>());
    load_fields(message["fields"], error_fields(error));
    return error;
  }
  DeviceState state;
  load_fields(message["fields"], state_fields(state));
  return state;
}

}  // namespace weft
