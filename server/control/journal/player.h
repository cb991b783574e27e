#pragma once

#include <deque>
#include <map>
#include <set>

#include "control/common/arguments.h"
#include "control/journal/journal.h"
#include "control/schedule/step.h"
#include "control/tree/address_tree.h"

namespace weft {

/// Gives a journal's commands straight to an offline engine, which must be paused at `next_frame` for each.
/// There is no planning: everything that followed from a message has its own line in the journal.
class JournalPlayer {
 public:
  JournalPlayer(Journal journal, Engine& engine, AddressTree& tree, MediaLibrary& media, int threads);

  /// INT64_MAX after the last line.
  [[nodiscard]] int64_t next_frame() const;
  /// Applies the next line. Throws Refusal that names it.
  void play_next();

 private:
  struct Instance {
    NodePtr node;
    Values derivation_inputs;  ///< what `/from` lines have given for its next derived asset
  };

  void play(const osc::Message& line);
  void create_instrument(Arguments arguments);
  /// `verb` is the line's own address, such as `/set`. `arguments` are those after the entry's address.
  void play_on_entry(const std::string& verb, Instance& instance, const std::string& entry_name,
                     Arguments arguments);
  void play_capture(const Target& target, Arguments arguments);
  AssetPtr load(const Target& target, Arguments arguments);
  void apply(Step& step);
  void apply(Operation operation) {
    Step step{std::move(operation)};
    apply(step);
  }
  /// From the journal's sample rate to the engine's.
  [[nodiscard]] int64_t rescaled(double frames) const {
    return std::llround(frames * engine_.sample_rate() / journal_.sample_rate);
  }

  Journal journal_;
  Engine& engine_;
  AddressTree& tree_;
  MediaLibrary& media_;
  int threads_;
  size_t next_line_ = 0;
  std::map<std::string, Instance, std::less<>> instances_;  ///< by their names in the journal
  std::deque<std::pair<int64_t, std::string>> stopped_;     ///< with the frame at which each can be dropped
  std::set<std::string> warned_files_;
};

}  // namespace weft
