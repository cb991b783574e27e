#include "protocol/packet.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "protocol/error.h"

namespace weft::osc {
namespace {

constexpr size_t kBundleHeaderBytes = 16;

void collect_moments(ByteView bytes, TimeTag time, int depth, std::vector<TimedMessages>& groups) {
  if (bytes.empty() || bytes[0] != '#') {
    Message message = decode_message(bytes);
    const auto same_time = std::find_if(groups.rbegin(), groups.rend(),
                                        [&](const TimedMessages& group) { return group.time == time; });
    TimedMessages& group =
        same_time != groups.rend() ? *same_time : groups.emplace_back(TimedMessages{time, {}});
    group.messages.push_back(std::move(message));
    return;
  }
  if (bytes.size() < kBundleHeaderBytes) throw FormatError("the bundle's header is cut off");
  if (std::memcmp(bytes.data(), "#bundle", 8) != 0) throw FormatError("a bundle must start with '#bundle'");
  if (depth == kMaxBundleDepth) {
    throw FormatError(fmt::format("bundles are nested more than {} deep", kMaxBundleDepth));
  }
  const TimeTag bundle_time{uint64_t{read_word(bytes.subspan(8))} << 32 | read_word(bytes.subspan(12))};
  if (!bundle_time.immediate() && (time.immediate() || bundle_time.seconds_since(time) > 0))
    time = bundle_time;

  ByteView rest = bytes.subspan(kBundleHeaderBytes);
  for (int element = 1; !rest.empty(); ++element) {
    try {
      if (rest.size() < 4 || read_word(rest) > rest.size() - 4) throw FormatError("it is cut off");
      const size_t size = read_word(rest);
      collect_moments(rest.subspan(4, size), time, depth + 1, groups);
      rest = rest.subspan(4 + size);
    } catch (const FormatError& error) {
      if (depth > 0) throw;
      throw FormatError(fmt::format("bundle element {}: {}", element, error.what()));
    }
  }
}

}  // namespace

std::vector<TimedMessages> decode_packet(ByteView bytes) {
  if (bytes.empty()) throw FormatError("the packet is empty");
  std::vector<TimedMessages> groups;
  collect_moments(bytes, TimeTag{}, 0, groups);
  if (groups.size() > 1) {
    const TimeTag origin = groups[groups[0].time.immediate() ? 1 : 0].time;
    const auto order = [&](const TimedMessages& group) {
      return group.time.immediate() ? -HUGE_VAL : group.time.seconds_since(origin);
    };
    std::sort(groups.begin(), groups.end(),
              [&](const TimedMessages& a, const TimedMessages& b) { return order(a) < order(b); });
  }
  return groups;
}

}  // namespace weft::osc
