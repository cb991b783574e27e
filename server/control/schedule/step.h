#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <variant>
#include <vector>

#include "control/tree/node.h"
#include "engine/batch.h"
#include "media/library.h"

namespace weft {

// Operations that the engine applies

struct WriteValues {
  Target target;
  std::vector<float> values;  ///< NaN leaves a value as it is
  int64_t glide_frames = 0;
  Values::Path glide_path = Values::Path::kStraight;
};

/// Gives a file, or a built-in, to a parameter or an action.
struct LoadFile {
  Target target;
  std::unique_ptr<MediaSource> source;
  AssetPtr asset;                 ///< null until it has been loaded
  int64_t glide_frames = 0;       ///< for the writes that the file implies
  std::vector<Warning> warnings;  ///< for the client, once the file is in force
};

/// The values and files that a derived asset was made from.
struct Derivation {
  Values values;
  std::map<int, MediaSource> files;
};

struct InstallDerivedAsset {
  Target target;
  AssetPtr asset;  ///< null if the settings need none
  std::shared_ptr<const Derivation> derivation;
};

struct RunAction {
  Target target;
  std::vector<float> arguments;
};

/// Captures a frame of a stream, and makes a file of it (see FrameExport).
struct ExportFrame {
  Target target;
  std::filesystem::path file;         ///< where it is written; empty for nowhere
  std::optional<Target> destination;  ///< another instrument's parameter, into which it is then loaded
  std::vector<float> frame;           ///< filled by the engine
};

struct StartInstrument {
  NodePtr node;
};

struct StopInstrument {
  NodePtr node;
  double previous_end_seconds = 0;  ///< the node's `end_seconds` before this step, for undoing it
};

/// Has the engine return, unapplied, every timed transaction that it holds.
struct CancelTimedBatches {};

// Operations that the control thread performs, in order with the others

struct Query {
  Target target;
};

struct Callback {
  std::function<void()> run;
};

/// Sends `/done ADDRESS` once the whole transaction is in force.
struct ReportDone {
  std::string address;
};

/// Everything that a checked message can come to.
using Operation =
    std::variant<WriteValues, LoadFile, InstallDerivedAsset, RunAction, ExportFrame, StartInstrument,
                 StopInstrument, CancelTimedBatches, Query, Callback, ReportDone>;

/// An operation, and on whose behalf it is done.
struct Step {
  Operation operation;
  /// The sender did not give this value itself, so if it is a subscriber it is told like any other.
  bool echo_to_sender = false;
  bool overrides_claims = false;
  PerformerPtr mapping_owner;  ///< if the step comes from a mapping

  /// Null if the operation is of another type.
  template <typename Type>
  [[nodiscard]] Type* as() {
    return std::get_if<Type>(&operation);
  }
  template <typename Type>
  [[nodiscard]] const Type* as() const {
    return std::get_if<Type>(&operation);
  }
  template <typename... Types>
  [[nodiscard]] bool is() const {
    return (std::holds_alternative<Types>(operation) || ...);
  }

  [[nodiscard]] bool is_for_engine() const { return !is<Query, Callback, ReportDone>(); }
  /// The address that it writes or fires, or null.
  [[nodiscard]] const Target* target() const;
  /// The node that it concerns, or null.
  [[nodiscard]] Node* node() const;
  /// The asset that it gives to the engine, or null.
  [[nodiscard]] const AssetPtr* asset() const;

  /// Only if `is_for_engine`. The command points into this step, which must not move while it is in use.
  Command engine_command();
  /// The further writes that its entry implies (see Entry::implies). A file must have been loaded.
  [[nodiscard]] std::vector<Step> implied_steps() const;
};

/// Joins lambdas into one visitor for std::visit.
template <typename... Handlers>
struct Overloaded : Handlers... {
  using Handlers::operator()...;
};
template <typename... Handlers>
Overloaded(Handlers...) -> Overloaded<Handlers...>;

}  // namespace weft
