#include "support/studio.h"

#include "base/text.h"
#include "protocol/chunks.h"
#include "support/audit.h"

namespace weft::test {
namespace {

Scene with_media(Scene scene, const Folder& files) {
  scene.settings.media.emplace_back(files.path());
  scene.settings.state_dir = files.path();
  return scene;
}

}  // namespace

bool Caller::send(osc::ByteView packet) {
  const std::string_view bytes(reinterpret_cast<const char*>(packet.data()), packet.size());
  const std::string_view tags = bytes.data() + osc::padded_size(bytes.find('\0'));
  CHECK(packet.size() <= 1400);
  CHECK(tags.find_first_not_of(",ifs") == std::string_view::npos);
  replies_.push_back(osc::decode_message(packet));
  return true;
}

Studio::Studio(const std::string& scene) : Studio(parse_scene(scene, "scene", ".")) {}

Studio::Studio(const Scene& scene)
    : offline(with_media(scene, files), scene.settings.input ? scene.settings.inputs.value_or(1) : 0) {
  offline.controller.observe_clock(0, now().wall);
}

Now Studio::now() const {
  const double seconds = static_cast<double>(offline.engine.frame()) / offline.engine.sample_rate();
  return {seconds, osc::TimeTag{}.plus(1 + seconds)};
}

Replies Studio::deliver(const osc::Bytes& packet, const CallerPtr& who) {
  const CallerPtr& sender = who ? who : caller;
  offline.controller.receive(sender, packet, now());
  offline.controller.settle();
  return sender->take();
}

void Studio::send(std::string_view lines) {
  for (const std::string_view line : split(lines, "\n")) {
    REQUIRE(deliver(message(line)).at_address("/error").text() == "");
  }
}

Take Studio::render(double seconds) {
  constexpr int kBlockFrames = 256;
  const int channels = offline.layout->channels();
  const auto frames = static_cast<int>(std::lround(seconds * offline.engine.sample_rate()));
  Signal interleaved(static_cast<size_t>(frames) * channels);
  int faults_on_audio_thread = 0;
  for (int done = 0; done < frames; done += kBlockFrames) {
    offline.controller.poll(now());
    const int count = std::min(kBlockFrames, frames - done);
    const int inputs = offline.engine.inputs().count();
    const bool fed = inputs > 0 && (rendered_ + count) * inputs <= input.size();
    const InputBuffer in{fed ? &input[rendered_ * inputs] : nullptr, inputs};
    rendered_ += count;
    {
      const Audit audit;
      offline.engine.render(&interleaved[static_cast<size_t>(done) * channels], count, in);
      faults_on_audio_thread += audit.faults();
    }
    // The engine mutes such an instrument and the next poll replaces it, so the output shows nothing.
    for (const NodePtr& node : offline.controller.tree().nodes()) {
      if (node->failed() && !expects_non_finite) FAIL("the sound of ", node->name, " is not finite");
    }
  }
  offline.controller.poll(now());
  CHECK(faults_on_audio_thread == 0);
  return {interleaved, channels};
}

Floats Studio::frame(const std::string& address) {
  post(message(address));
  std::vector<Floats> frames;
  for (int quanta = 0; quanta < 2 && frames.empty(); ++quanta) {
    render(kQuantumFrames / offline.engine.sample_rate());
    frames = caller->take().frames(address);
  }
  REQUIRE(frames.size() == 1);
  return frames[0];
}

}  // namespace weft::test
