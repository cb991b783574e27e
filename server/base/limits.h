#pragma once

#include <cstddef>
#include <cstdint>

/// The server's stated limits. docs/limits.md lists them for users; the wire format's are in protocol/.
namespace weft::limits {

constexpr int kMinSampleRate = 8000;
constexpr int kMaxSampleRate = 192000;
constexpr int kDefaultSampleRate = 48000;
constexpr int kMaxBlockFrames = 8192;
constexpr int kMaxChannels = 128;
constexpr int kMaxDeviceOutputs = 1024;
constexpr int kMaxInputs = 32;  ///< live inputs
constexpr size_t kMaxStems = 256;
constexpr int kMaxImaginarySpeakers = 32;
constexpr double kMaxHrirSeconds = 0.1;

constexpr size_t kMaxInstruments = 64;
constexpr int kSendBuses = 4;
constexpr size_t kMaxNameLength = 32;
constexpr size_t kMaxFileNameLength = 1024;

constexpr size_t kMaxPresetNameBytes = 64;
constexpr size_t kMaxMappings = 512;

constexpr size_t kMaxClients = 256;
constexpr size_t kMaxClientNameBytes = 64;
constexpr size_t kMaxClaimsInAll = 2048;
constexpr size_t kMaxClaims = 128;            ///< per client
constexpr size_t kMaxSubscriptions = 128;     ///< per client
constexpr size_t kMaxWaitingSyncs = 1024;     ///< per client
constexpr size_t kMaxScheduled = 16384;       ///< messages waiting for their timetag, per client
constexpr size_t kMaxWaitingLoads = 32;       ///< per client
constexpr size_t kMaxStepsPerPacket = 8192;   ///< messages, once patterns are expanded
constexpr size_t kMaxPatternsPerPacket = 64;  ///< each is matched against every address
constexpr double kMaxSecondsAhead = 3600;
constexpr double kMaxGlideSeconds = 86400;
constexpr double kMinStreamRate = 0.01;
constexpr double kMaxStreamRate = 1000;

constexpr int64_t kMaxPixels = 200'000'000;
constexpr int64_t kMaxSoundPixels = 64'000'000;  ///< frames of a sound that is used as a picture
constexpr int kMaxImageSide = 32768;
constexpr size_t kMaxPictureBytes = 512 << 20;
constexpr int64_t kMaxSoundFrames = 256'000'000;  ///< after resampling: 88 minutes at 48 kHz
constexpr size_t kMaxPipedSoundBytes = size_t{2} << 30;
constexpr int kFfmpegSeconds = 120;
constexpr size_t kFfmpegMemoryBytes = 512 << 20;
constexpr int kHeifSeconds = 300;
constexpr size_t kHeifBaseMemoryBytes = 512 << 20;
constexpr size_t kHeifBytesPerPixel = 24;  ///< beyond the base
constexpr int kDefaultMediaMebibytes = 4096;
constexpr size_t kMaxTextFileBytes = 4 << 20;
constexpr size_t kMaxScoreBytes = 256 << 20;
constexpr size_t kMaxJournalBytes = 512 << 20;
constexpr size_t kMaxHttpHeaderBytes = 16 << 10;
constexpr size_t kMaxUploadBytes = 128 << 20;
constexpr size_t kMaxHeldUploadBytes = 256 << 20;  ///< in memory, with no state folder
constexpr size_t kMaxUploadFolderBytes = size_t{2} << 30;
constexpr size_t kMaxSofaBytes = 256 << 20;

}  // namespace weft::limits
