#pragma once

#include <optional>
#include <string>

#include "media/file_bytes.h"

// libsndfile believes a file's header, and stops without a word where that or the data goes wrong. These
// compare the header with what the file really holds. They take any bytes.
namespace weft {

/// Bytes to read in place of the file's own.
struct HeaderPatch {
  uint64_t offset = 0;
  std::string bytes;
};

struct ContainerReport {
  /// For a header that gives no length: the right one.
  std::optional<HeaderPatch> patch;
  /// It is several Ogg streams, one after another, of which libsndfile reads the first.
  bool chained = false;
  /// What is wrong, for a warning; empty if nothing is.
  std::string fault;
};

/// Knows WAV, RF64, Wave64, AIFF, CAF, AU and Ogg. Any other file gets an empty report.
ContainerReport inspect_container(FileBytes& file);

struct MpegLength {
  int64_t frames = 0;         ///< sample frames in all the MPEG frames that were found
  int frames_per_packet = 0;  ///< in one MPEG frame
  bool declared = false;      ///< a Xing, Info or VBRI header gives the length; otherwise decoders guess it
};

/// Counts the frames of MPEG audio, such as MP3.
MpegLength measure_mpeg(FileBytes& file);

}  // namespace weft
