#pragma once

#include <filesystem>
#include <map>

#include "control/common/worker.h"
#include "control/schedule/transaction.h"
#include "engine/engine.h"

namespace weft {

/// Writes down each command that the engine has applied, with its frame. The engine's output depends on
/// nothing else, so that is enough to render the performance again. A worker writes five times a second.
class JournalWriter {
 public:
  /// Throws Refusal.
  JournalWriter(const std::filesystem::path& path, const Engine& engine, const std::string& layout);

  /// Call in the order in which the engine returns them.
  void record(const Transaction& transaction);
  void record_overload_limit(int64_t frame, int grains);
  /// Returns the failure that has ended the journal, once.
  std::optional<Refusal> poll(double now_seconds);
  /// Records the fade-out and the end, and waits until all is written.
  std::optional<Refusal> finish();

 private:
  void record(const Step& step, int64_t frame);
  /// The first time that an instrument is mentioned, this also writes its `/new` line.
  const std::string& journal_name_of(Node& node, int64_t frame);
  void flush();

  std::filesystem::path path_;
  const Engine& engine_;
  std::shared_ptr<FILE> file_;  ///< null after a failure
  std::string unwritten_;
  std::map<std::string, int> uses_of_name_;
  double flush_due_seconds_ = 0;
  int64_t last_time_frame_ = 0;  ///< of the last `/time` line
  std::optional<Refusal> failure_;
  Worker worker_;
};

}  // namespace weft
