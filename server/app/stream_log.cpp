#include "app/stream_log.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "control/common/arguments.h"

namespace weft {
namespace {

Refusal write_failure(const std::filesystem::path& path) {
  const std::string cause = std::generic_category().message(errno);
  return {Fault::kFile, "cannot write {}: {}", path.string(), cause};
}

}  // namespace

StreamLog::StreamLog(const std::vector<std::string>& patterns, double hz, const std::filesystem::path& path,
                     double sample_rate)
    : matched_(patterns.size()),
      hz_(hz),
      sample_rate_(sample_rate),
      path_(path),
      staged_(path),
      file_(std::fopen(staged_.draft().c_str(), "w"), std::fclose) {
  if (!file_) throw write_failure(path_);
  for (const std::string& pattern : patterns) patterns_.push_back(make_pattern(pattern));
}

void StreamLog::write_due(const Controller& controller, int64_t frame, int64_t end_frame) {
  for (;; ++ticks_) {
    const double seconds = static_cast<double>(ticks_) / hz_;
    const int64_t due = std::llround(seconds * sample_rate_);
    if (due > frame || due >= end_frame) return;
    std::set<std::string> written;
    for (size_t i = 0; i < patterns_.size(); ++i) {
      for (const Target& target : controller.streams(patterns_[i])) {
        matched_[i] = true;
        if (written.insert(target.address()).second) write_frame(target, seconds);
      }
    }
  }
}

// An address has only letters, digits and "/_-", and every value is finite, so nothing needs escaping.
void StreamLog::write_frame(const Target& target, double seconds) {
  values_.clear();
  const uint64_t step = target.node->unit->capture({target.entry->index}, values_);
  const std::string line = fmt::format(R"({{"time": {}, "address": "{}", "frame": {}, "values": [{}]}})"
                                       "\n",
                                       seconds, target.address(), step % (1 << 24), fmt::join(values_, ", "));
  if (std::fwrite(line.data(), 1, line.size(), file_.get()) != line.size()) throw write_failure(path_);
}

void StreamLog::commit() {
  for (size_t i = 0; i < patterns_.size(); ++i) {
    if (matched_[i]) continue;
    throw Refusal(Fault::kUnknown,
                  "--stream {} matched no stream; they have addresses such as /out/state/level",
                  patterns_[i].text());
  }
  if (std::fclose(file_.release()) != 0) throw write_failure(path_);
  staged_.commit();
}

}  // namespace weft
