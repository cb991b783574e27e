#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/unit.h"

namespace weft {

/// One change to the engine. All that it points to is owned by whoever owns its batch.
struct Command {
  enum class Kind {
    kWrite,  ///< `values` to `entry`, over `glide_frames`
    kAsset,  ///< `asset` to `entry`
    kAct,
    kCapture,  ///< a frame of the stream that `entry` exports, into `captured`
    kStart,    ///< adds a Strip to the mix
    kStop,
    kCancelTimed,  ///< returns, unapplied, every batch that is waiting for its frame, the latest first
  };

  Kind kind;
  Unit* unit = nullptr;
  const Entry* entry = nullptr;
  std::span<const float> values;
  const AssetPtr* asset = nullptr;
  int64_t glide_frames = 0;
  Values::Path glide_path = Values::Path::kStraight;
  std::vector<float>* captured = nullptr;  ///< with room for the largest frame
  const char* refusal_reason = nullptr;    ///< set by the engine if an action could not be done
};

/// Commands that apply together, at one frame. The control thread owns a batch, but must leave it alone
/// from Engine::post until Engine::take_batch returns it.
struct Batch {
  static constexpr int64_t kAtOnce = INT64_MIN;

  std::vector<Command> commands;
  int64_t frame = kAtOnce;

  // Set by the engine
  int64_t applied_frame = 0;
  uint64_t arrival = 0;  ///< orders batches that share a frame
  bool cancelled = false;
};

/// A request for one frame of a stream, posted and returned like a batch.
struct Snapshot {
  Unit* unit = nullptr;
  Stream stream;
  std::vector<float> values;  ///< with room for the largest frame
  uint64_t step = 0;
};

}  // namespace weft
