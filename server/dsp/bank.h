#pragma once

#include <array>

#include "base/assert.h"
#include "base/audio.h"

namespace weft {

/// Voice k of a bank is summed into group k mod kBankGroups, and each group is panned separately. The groups
/// are the lanes of the widest vector, so keeping them apart costs the kernels nothing.
constexpr int kBankGroups = kVectorFloats;
/// A bank processes this many voices at a time: four independent vectors hide the latency of the recurrences.
constexpr int kBankBlock = 4 * kBankGroups;

constexpr int round_up_to_block(int voices) { return (voices + kBankBlock - 1) / kBankBlock * kBankBlock; }

/// The output of a bank for one span, indexed by frame and then by group.
struct alignas(64) GroupFrames {
  std::array<std::array<float, kBankGroups>, kQuantumFrames> frames{};

  void clear() { frames = {}; }
  void copy_group(int group, Channel& out, int count) const {
    WEFT_ASSERT(group >= 0 && group < kBankGroups && count <= kQuantumFrames);
    for (int i = 0; i < count; ++i) out[i] = frames[i][group];
  }
};

}  // namespace weft
