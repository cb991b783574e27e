#pragma once

#include <optional>
#include <string>
#include <vector>

// PortAudio tells neither where a device's speakers are nor why it could not open one, so these ask ALSA
// itself. In a build without libasound they know nothing.
namespace weft {

/// What ALSA says of a PCM's outputs.
struct AlsaOutputs {
  bool busy = false;
  /// The speakers' positions, for each number of channels at which it tells them. A position may be unknown.
  std::vector<std::vector<std::string>> channel_maps;
  /// For a plug-in that accepts more channels than its device has, and drops them: the device's number.
  std::optional<int> real_count;
  /// If it is PipeWire's plug-in, which mixes its channels into a sink: that sink's name, or "" for the
  /// default.
  std::optional<std::string> pipewire_sink;
};

/// `name` is PortAudio's. `channels` is how many are wanted, at which a plug-in is examined.
AlsaOutputs probe_alsa_outputs(const std::string& name, int channels);

/// Whether the PCM plays, or with `capture` records, at that rate: with exactly `channels`, or with any
/// number if that is 0. Nothing if it cannot be asked. Unlike PortAudio's test, this does not set the device
/// up.
std::optional<bool> alsa_supports(const std::string& name, bool capture, int channels, int rate_hz);

/// The cards and PCMs that another program holds, by the names that PortAudio would give them. It leaves
/// those out of its list.
std::vector<std::string> busy_alsa_devices();

}  // namespace weft
