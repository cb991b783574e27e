// libFuzzer targets for every parser of ours; WEFT_FUZZ_TARGET picks one. A parser may refuse its input, and
// must do nothing else: any other exception, and any finding of a sanitizer, is a fault.

#include <spdlog/spdlog.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cmath>

#include "base/text.h"
#include "base/text_file.h"
#include "base/toml_slips.h"
#include "base/warnings.h"
#include "clients/weftctl/command_line.h"
#include "clients/weftctl/failure.h"
#include "clients/weftctl/json.h"
#include "control/controller.h"
#include "control/oscquery/oscquery.h"
#include "control/presets/preset.h"
#include "instruments/spray/group_file.h"
#include "media/atlas.h"
#include "media/file_kind.h"
#include "media/ifs.h"
#include "media/memory.h"
#include "media/picture_files/exif.h"
#include "media/picture_files/picture_decoder.h"
#include "media/picture_files/picture_file.h"
#include "media/png_chunks.h"
#include "media/scale.h"
#include "media/sound_files/container.h"
#include "net/web_policy.h"
#include "protocol/error.h"
#include "protocol/framing.h"
#include "protocol/score.h"
#include "scene/saved_state.h"
#include "space/speaker_file.h"
#include "space/speakers.h"

namespace weft {
namespace {

osc::ByteView bytes_of(std::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

void insist(bool truth) {
  if (!truth) std::abort();
}

/// Good until the next call.
std::string as_file(std::string_view bytes) {
  static const int file = memfd_create("input", 0);
  insist(ftruncate(file, 0) == 0 && pwrite(file, bytes.data(), bytes.size(), 0) == std::ssize(bytes));
  return fmt::format("/proc/self/fd/{}", file);
}

/// A client from the network, which can reach no file, since the server has no folders.
class Stranger : public InternalPeer {
  [[nodiscard]] Kind kind() const override { return Kind::kConnection; }
};

/// A server with no sockets and no device.
struct Bench : AudioHost {
  [[nodiscard]] AudioStatus status() const override { return {}; }
  void record(const std::filesystem::path& /*file*/) override {}
  [[nodiscard]] std::filesystem::path recording() const override { return {}; }

  void play(EventSource* events = nullptr) {
    std::array<float, size_t{4} * kQuantumFrames> out{};
    engine.render(out.data(), 2 * kQuantumFrames, {}, events);
    for (const float sample : out) insist(std::isfinite(sample));
    // The engine mutes an instrument that is not finite, so the output alone would show nothing.
    for (const NodePtr& node : controller.tree().nodes()) insist(!node->failed());
  }

  std::unique_ptr<Layout> layout = make_layout("stereo");
  Engine engine{limits::kMinSampleRate, *layout, 0};
  Controller controller{engine, *this, {}, {}};
};

/// Whatever clients have done, the state that would be saved can be read again.
void fuzz_server(std::string_view input) {
  Bench bench;
  const auto stranger = std::make_shared<Stranger>();
  for (osc::ScoreEvent& event : osc::parse_text_score(input)) {
    bench.controller.receive(stranger, std::move(event.messages));
    bench.controller.poll({});
    bench.play();
  }
  try {
    Preset::parse(decode_text(bench.controller.scene_text()), "state");
  } catch (const Refusal& refusal) {
    throw std::logic_error(refusal.what());
  }
}

void fuzz_packet(std::string_view input) {
  Bench bench;
  const auto stranger = std::make_shared<Stranger>();
  AccessControl guard({"a key"});
  InternalPeer denied;
  if (!guard.accepts_key(*stranger, bytes_of(input), 0)) guard.send_denial(denied, bytes_of(input));
  bench.controller.receive(stranger, bytes_of(input), {});
  bench.play();
  bench.controller.poll({});
}

/// `/file ADDRESS NAME PATH STAMP`, or the same with `/from`, unless it names a built-in.
bool names_file(const osc::Message& line) {
  if ((line.address != "/file" && line.address != "/from") || line.arguments.size() < 4) return false;
  const auto* name = std::get_if<std::string>(&line.arguments[1]);
  return name != nullptr && !(name->starts_with("builtin:") && line.arguments[2] == osc::Argument(""));
}

void fuzz_journal(std::string_view input) {
  Journal journal = Journal::load(as_file(input));
  // A journal is trusted to name any file on the machine, so leave out the lines that do.
  std::erase_if(journal.lines, [](const osc::ScoreEvent& line) { return names_file(line.messages[0]); });
  Bench bench;
  for (JournalPlayer player = bench.controller.replay(std::move(journal)); player.next_frame() != INT64_MAX;
       bench.play())
    player.play_next();
}

void fuzz_framing(std::string_view input) {
  osc::Deframer deframer;
  for (size_t at = 0; at < input.size(); at += 7) {
    deframer.feed(bytes_of(input.substr(at, 7)),
                  [](osc::ByteView packet) { insist(packet.size() <= osc::kMaxPacketBytes); });
  }
}

void fuzz_text(std::string_view input) {
  const std::string shown = printable(input, 100);
  insist(shown.size() <= 100 && shown.find('\n') == std::string::npos);
  toml_typing_slip(input);
  const std::string text = decode_text(input);
  for (std::string_view rest = text; !rest.empty(); rest.remove_prefix(utf8_length(rest)))
    insist(utf8_length(rest) > 0);
}

void fuzz_layout(std::string_view input) {
  const std::unique_ptr<Layout> layout = std::make_unique<SpeakerLayout>(parse_speakers(decode_text(input)));
  for (const float gain : layout->pan({30, 20}).gain) insist(std::isfinite(gain));
}

/// Checksums are mended, or nothing would get past them.
void fuzz_picture(std::string_view input) {
  insist(exif_orientation(input) >= 1 && exif_orientation(input) <= 8);
  static const std::string plain =
      Picture::painted(8, 4, [](float x, float /*y*/) { return Picture::grey(x); }).png();
  const auto atlas =
      Atlas::parse(with_png_chunk(plain, "tEXt", std::string("weft-atlas\0", 11).append(input)));
  insist(atlas->textures() * atlas->side * atlas->side == 32);
}

/// Our parsers of headers, and our use of the picture libraries. heif-convert is not run.
void fuzz_picture_file(std::string_view input) {
  set_media_memory_limit(256 << 10);  // so that no input is slow, and some are reduced
  if (kind_of_file(input).picture == PictureFormat::kHeif) return insist(heif_size(input).pixels() > 0);
  const Picture picture = decode_picture(input, IfTooLarge::kReduce);
  insist(!picture.pixels.empty() &&
         picture.pixels.size() == static_cast<size_t>(picture.width) * picture.height);
}

void fuzz_sound_file(std::string_view input) {
  FileBytes file(as_file(input));
  const std::optional<HeaderPatch> patch = inspect_container(file).patch;
  insist(!patch || patch->bytes.size() <= 8);
  insist(measure_mpeg(file).frames <= std::ssize(input) * 1152);
}

void fuzz_http(std::string_view input) {
  static const WebPolicy policy({"stage"}, {"http://sketch"});
  const std::string_view first = input.substr(0, input.find('\n'));
  std::ignore = policy.refusal_reason(first, input.substr(first.size()));
  key_of_authorization(first);
  if (input.starts_with('{')) parse_command_json(input);
  HttpResources::check_upload(percent_decoded(first));
}

/// The input as a server's reply, as text for JSON, and as a command line.
void fuzz_weftctl(std::string_view input) {
  ctl::json_only_member(input, "file");
  const std::string json =
      ctl::json_object({{"COMMAND", ctl::json_text(input.substr(0, 200))}, {"DATA", "\"\""}});
  try {
    parse_command_json(json);
  } catch (const Refusal&) {
    insist(false);
  }
  const std::vector<std::string_view> words = split(input);
  try {
    ctl::parse_request(ctl::sort_words({words.begin(), words.end()}));
  } catch (const ctl::Failure& failure) {
    insist(!failure.code().empty());
  }
}

const std::map<std::string, void (*)(std::string_view)> kTargets = {
    {"server", fuzz_server},
    {"packet", fuzz_packet},
    {"journal", fuzz_journal},
    {"framing", fuzz_framing},
    {"text", fuzz_text},
    {"layout", fuzz_layout},
    {"picture", fuzz_picture},
    {"picture_file", fuzz_picture_file},
    {"sound_file", fuzz_sound_file},
    {"http", fuzz_http},
    {"weftctl", fuzz_weftctl},
    {"pattern", [](std::string_view input) { std::ignore = osc::Pattern(input).matches("/fern/map/2/a"); }},
    {"subnet",
     [](std::string_view input) { std::ignore = Subnet(std::string(input)).contains("192.0.2.7"); }},
    {"score",
     [](std::string_view input) {
       osc::is_binary_score(bytes_of(input)) ? osc::parse_binary_score(bytes_of(input))
                                             : osc::parse_text_score(decode_text(input));
     }},
    {"scene",
     [](std::string_view input) { std::ignore = Preset::parse(decode_text(input), "scene").toml(); }},
    {"scale", [](std::string_view input) { insist(parse_scale(decode_text(input)).ratio(7) >= 0); }},
    {"ifs", [](std::string_view input) { insist(!parse_ifs(decode_text(input), "fern").maps.empty()); }},
    {"group", [](std::string_view input) { spray::parse_group(decode_text(input)); }}};

}  // namespace
}  // namespace weft

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data,
                                      size_t size) {  // NOLINT(readability-identifier-naming)
  static const auto target = [] {
    spdlog::set_level(spdlog::level::off);
    weft::set_warning_fallback([](const std::string& /*text*/) {});
    const char* name = std::getenv("WEFT_FUZZ_TARGET");
    return weft::kTargets.at(name != nullptr ? name : "packet");
  }();
  try {
    target({reinterpret_cast<const char*>(data), size});
  } catch (const weft::Refusal&) {
  } catch (const weft::osc::FormatError&) {
  }
  return 0;
}
