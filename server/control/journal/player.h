#pragma once

#include <deque>
#include <map>
#include <set>

#include "control/common/arguments.h"
#include "control/schedule/transaction.h"
#include "control/tree/address_tree.h"
#include "protocol/score.h"

namespace weft {

struct Journal {
  /// Looks only at how it starts.
  static bool is_one(const std::filesystem::path& path);
  /// Throws Refusal. A last line that was cut off is left out.
  static Journal load(const std::filesystem::path& path);

  std::string name;
  int sample_rate = 0;
  std::string layout;
  osc::Score lines;  ///< with frames for seconds

  [[nodiscard]] double seconds() const { return lines.back().seconds / sample_rate; }
};

/// Gives a journal's commands to an engine that stands still at their frames. Nothing is planned or
/// implied: all that followed from a message is in the journal already.
class JournalPlayer {
 public:
  JournalPlayer(Journal journal, Engine& engine, AddressTree& directory, MediaLibrary& media, int threads);

  /// INT64_MAX after the last.
  [[nodiscard]] int64_t next_frame() const;
  /// Applies the next line. Throws Refusal that names it.
  void play_next();

 private:
  struct Instance {
    NodePtr node;
    Values inputs;  ///< of its next product
  };

  void play(const osc::Message& line);
  void make(Arguments arguments);
  Step step_of(const std::string& what, Instance& instance, const std::string& entry_name,
               Arguments arguments);
  AssetPtr load(const Entry& entry, Arguments arguments);
  void apply(const Step& step);
  [[nodiscard]] int64_t rescaled(double frames) const {
    return std::llround(frames * engine_.sample_rate() / journal_.sample_rate);
  }

  Journal journal_;
  Engine& engine_;
  AddressTree& directory_;
  MediaLibrary& media_;
  int threads_;
  size_t next_ = 0;
  std::map<std::string, Instance, std::less<>> instances_;
  std::deque<std::pair<int64_t, std::string>> stopped_;  ///< when each may be forgotten
  std::set<std::string> warned_;
};

}  // namespace weft
