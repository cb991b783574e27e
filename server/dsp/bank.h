#pragma once

#include <array>

#include "base/audio.h"

namespace weft {

/// A bank's voice k sounds in group k mod kBankGroups, and each group has a place of its own. The groups
/// are the lanes of the widest vector, so that keeping them apart costs the kernels nothing.
constexpr int kBankGroups = kVectorFloats;
/// A bank works through this many voices at a time: four independent vectors hide the latency of the
/// recurrences.
constexpr int kBankBlock = 4 * kBankGroups;

constexpr int round_up_to_block(int voices) { return (voices + kBankBlock - 1) / kBankBlock * kBankBlock; }

/// A span of every group, frame by frame.
struct alignas(64) GroupFrames {
  std::array<std::array<float, kBankGroups>, kQuantumFrames> frames{};

  void clear() { frames = {}; }
  void copy_group(int group, Channel& out, int count) const {
    for (int i = 0; i < count; ++i) out[i] = frames[i][group];
  }
};

}  // namespace weft
