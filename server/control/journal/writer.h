#pragma once

#include <filesystem>
#include <map>

#include "control/common/worker.h"
#include "control/schedule/transaction.h"

namespace weft {

/// The first line of a journal is `0 /weft/journal FORMAT`. docs/journal.md has the others.
constexpr std::string_view kJournalMark = "/weft/journal";
constexpr int kJournalFormat = 1;

/// Writes down each command that the engine has applied, with its frame. Since the engine is a pure
/// function of those, they are the performance. A worker does the writing, five times a second.
class JournalWriter {
 public:
  /// Throws Refusal.
  JournalWriter(const std::filesystem::path& path, const Engine& engine, const std::string& layout);

  /// In the order in which the engine gives them back.
  void record(const Transaction& transaction);
  void record_ration(int64_t frame, int grains);
  /// Returns the failure that has ended the journal, once.
  std::optional<Refusal> poll(double now_seconds);
  /// Marks the fade-out and the end, and waits until all is written.
  std::optional<Refusal> finish();

 private:
  void record(const Step& step, int64_t frame);
  /// Declares an instrument the first time that it is mentioned.
  const std::string& label_of(Node& node, int64_t frame);
  void flush();

  std::filesystem::path path_;
  const Engine& engine_;
  std::shared_ptr<FILE> file_;
  std::string unwritten_;
  std::map<std::string, int> namesakes_;
  double flush_due_seconds_ = 0;
  int64_t marked_frame_ = 0;
  std::optional<Refusal> failure_;
  Worker worker_;
};

}  // namespace weft
