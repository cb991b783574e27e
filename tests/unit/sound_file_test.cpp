#include "media/sound_files/sound_file.h"

#include "base/random.h"
#include "media/library.h"
#include "support/media_tools.h"
#include "support/studio.h"
#include "support/warning_log.h"

namespace weft::test {
namespace {

struct LoadedSound {
  Signal samples;
  std::string said;  ///< its warnings, or its refusal
};

LoadedSound load_named_sound(const Folder& folder, const std::string& name, int rate = kRate) {
  WarningLog log;
  MediaLibrary library({folder.path()}, rate);
  try {
    const auto sound = std::static_pointer_cast<const Sound>(
        library.load(library.find(sound_format(), name, Trust::kNetwork)));
    return {{sound->samples().begin(), sound->samples().end()}, log.take()};
  } catch (const Refusal& refusal) {
    return {{}, refusal.what()};
  }
}

Take take_of(std::vector<Signal> channels) {
  Take take;
  take.assign(channels.begin(), channels.end());
  return take;
}

Signal white_noise(double seconds, uint64_t seed = 1) {
  Random random(seed);
  Signal noise(static_cast<size_t>(seconds * kRate));
  for (float& sample : noise) sample = random.uniform() - 0.5F;
  return noise;
}

/// While it lives, no other program can be found.
class EmptySearchPath {
 public:
  EmptySearchPath() { setenv("PATH", "/nonexistent", 1); }
  ~EmptySearchPath() { setenv("PATH", earlier_.c_str(), 1); }

 private:
  std::string earlier_ = std::getenv("PATH");
};

}  // namespace

TEST_CASE("sound files: where the average of the channels loses the sound, the loudest is played") {
  Folder folder;
  const Signal tone = sine(440, 0.1);
  const Signal silence(tone.size());
  folder.write_sound("opposed.wav", take_of({tone, sine(440, 0.1, kRate, -0.5)}));
  std::vector<Signal> tracks(8, silence);
  tracks[5] = tone;
  folder.write_sound("eight.wav", take_of(tracks));
  for (const auto& [name, channel] : {std::pair{"opposed.wav", 1}, {"eight.wav", 6}}) {
    const LoadedSound sound = load_named_sound(folder, name);
    CHECK(sound.samples == tone);
    CHECK(sound.said == Has{fmt::format("so '{}:{}' is played", name, channel)});
  }

  // 6 dB down, and then 2.5 dB
  folder.write_sound("right.wav", take_of({silence, tone}));
  const LoadedSound right = load_named_sound(folder, "right.wav");
  CHECK(right.samples == sine(440, 0.1, kRate, 0.25));
  CHECK(right.said == Has{"6 dB below the loudest; 'right.wav:2' plays that one alone"});
  folder.write_sound("leaning.wav", take_of({sine(440, 0.1, kRate, 0.25), tone}));
  CHECK(load_named_sound(folder, "leaning.wav").said == "");
  folder.write_sound("nothing.wav", silence);
  CHECK(load_named_sound(folder, "nothing.wav").said == Has{"it is silent"});
}

TEST_CASE("sound files: our own ambi1 render of a source behind plays, and the sender is told once") {
  Studio behind("layout = 'ambi1'\n[voter]\nazimuth = 180\nwidth = 0");
  const Take render = behind.render(0.5);
  Studio studio("[fern]");
  studio.files.write_sound("behind.wav", render);
  CHECK(rms(load_named_sound(studio.files, "behind.wav").samples) == Near{rms(render[0]), 1e-4});

  WarningLog log;
  CHECK(studio.ask("/fern/sample behind.wav") ==
        Has{"/notice /fern/sample the sound 'behind.wav': its channels cancel"});
  CHECK(log.take() == Has{"its channels cancel"});
  CHECK(rms(studio.listen(0.5)) > 0.005);
  CHECK(studio.ask("/fern/sample behind.wav") == "/done /fern/sample");
  // Another client gets the sound that is in memory, and is told too.
  CHECK(studio.ask("/fern/sample behind.wav", std::make_shared<Caller>()) == Has{"/notice"});
}

TEST_CASE("sound files: FILE:N is one channel, unless a file has that name") {
  Studio studio("[fern]\n[swarm]\n[scratcher]");
  Folder& folder = studio.files;
  const Take take = take_of({sine(200, 0.1), sine(300, 0.1), Signal(kRate / 10)});
  folder.write_sound("take.wav", take);
  CHECK(load_named_sound(folder, "take.wav:2").samples == take[1]);
  CHECK(load_named_sound(folder, "take.wav:2").said == "");
  CHECK(load_named_sound(folder, "take.wav:3").said == Has{"that channel is silent"});
  CHECK(load_named_sound(folder, "take.wav:4").said == Has{"it has 3 channels, so no channel 4"});
  CHECK(load_named_sound(folder, "take.wav:0").said == Has{"count from 1"});
  CHECK(load_named_sound(folder, "tape.wav:1").said == Has{"the nearest is 'take.wav'"});
  for (const char* address : {"/fern/sample", "/swarm/image", "/scratcher/terrain"}) {
    CHECK(studio.ask(fmt::format("{} take.wav:1", address)) == Has{"/done"});
    CHECK(studio.ask(address) == fmt::format("{} take.wav:1", address));
  }
  folder.write_sound("take.wav:2", sine(500, 0.1));
  CHECK(load_named_sound(folder, "take.wav:2").samples == sine(500, 0.1));
}

TEST_CASE(
    "sound files: an MP3 with no length header is read to its end, or the warning says what to install") {
  Folder folder;
  Take take(white_noise(1), 1);
  take.append(Take(sine(440, 9), 1));
  folder.write_sound("source.wav", take);
  shell(folder,
        "ffmpeg -i source.wav -q:a 2 -f mp3 - | cat >piped.mp3; ffmpeg -i source.wav -t 1 memo.m4a;"
        "ffmpeg -i source.wav -af 'atrim=0:2,areverse,adelay=200' -q:a 2 -f mp3 - | cat >quiet_first.mp3");
  const LoadedSound whole = load_named_sound(folder, "piped.mp3");
  CHECK(whole.samples.size() / double{kRate} == Near{10, 0.06});
  CHECK(amplitude_at(between(whole.samples, 9, 9.9), 440) == Near{0.5, 0.01});
  CHECK(whole.said == "");

  const EmptySearchPath no_ffmpeg;
  const LoadedSound part = load_named_sound(folder, "piped.mp3");
  CHECK(part.said ==
        Has{fmt::format("only its first {:.2f} s can be read without ffmpeg; install the package ffmpeg",
                        part.samples.size() / double{kRate})});
  CHECK(load_named_sound(folder, "memo.m4a").said ==
        Has{"it is an M4A file, which Weft reads through ffmpeg; install"});
  // Here the decoder's guess at the length is too long, which is no damage.
  CHECK(load_named_sound(folder, "quiet_first.mp3").said == "");
}

TEST_CASE("sound files: a header that a recorder never finished is mended, without ffmpeg") {
  Folder folder;
  folder.write_sound("source.wav", sine(440, 0.5));
  shell(folder,
        "sox -D source.wav -b 16 whole.wav; for kind in aiff au caf w64; do sox whole.wav whole.$kind; done;"
        "ffmpeg -i whole.wav -rf64 always -f wav - | cat >piped.rf64; ffmpeg -i whole.wav -f caf - | cat "
        ">piped.caf");
  const Signal wanted = read_sound(folder / "whole.wav")[0];
  const EmptySearchPath no_ffmpeg;
  const auto with_size = [&](const std::string& kind, const char* chunk, size_t offset,
                             const std::string& size) {
    std::string bytes = contents(folder / ("whole." + kind));
    folder.write("open." + kind, bytes.replace(bytes.find(chunk) + offset, size.size(), size));
    return load_named_sound(folder, "open." + kind);
  };
  const std::string zero(4, '\0');
  for (const LoadedSound& sound :
       {with_size("wav", "data", 4, zero), with_size("aiff", "SSND", 4, zero),
        with_size("au", ".snd", 8, zero), with_size("caf", "data", 8, zero),
        with_size("w64", "data", 16, zero), load_named_sound(folder, "piped.rf64")}) {
    CHECK(sound.samples == wanted);
    CHECK(sound.said == Has{"its header gives no length"});
  }
  CHECK(load_named_sound(folder, "piped.caf").samples == wanted);

  // A header that was last brought up to date half-way
  const LoadedSound stale = with_size("wav", "data", 4, std::string("\xC0\x5D\0\0", 4));
  CHECK(stale.samples.size() == 12000);
  CHECK(stale.said == Has{"24000 bytes after the length in its header are left unread"});
  folder.write("tagged.wav",
               contents(folder / "whole.wav") + std::string("id3 \0\4\0\0", 8) + std::string(1024, 'x'));
  CHECK(load_named_sound(folder, "tagged.wav").said == "");
}

TEST_CASE(
    "sound files: one that is cut off, damaged or joined from two gives all that it has, and says what it "
    "lacks") {
  Folder folder;
  folder.write_sound("source.wav", white_noise(3));
  shell(folder,
        "sox source.wav -b 16 whole.wav; ffmpeg -i whole.wav whole.flac whole.ogg whole.mp3 whole.aiff "
        "whole.m4a "
        "whole.webm; ffmpeg -i whole.wav other.ogg; cat whole.ogg other.ogg >two.ogg; cat whole.mp3 "
        "whole.mp3 >two.mp3");
  for (const std::string kind : {"wav", "flac", "ogg", "mp3", "aiff", "m4a", "webm"}) {
    CAPTURE(kind);
    std::string bytes = contents(folder / ("whole." + kind));
    CHECK(load_named_sound(folder, "whole." + kind).said == "");
    folder.write("cut." + kind, bytes.substr(0, bytes.size() * 7 / 10));
    const LoadedSound cut = load_named_sound(folder, "cut." + kind);
    CHECK(cut.said == Has{kind == "webm" ? "ended prematurely" : "cut off"});
    if (kind != "m4a") CHECK(cut.samples.size() / double{kRate} == Near{1.6, 0.65});
    if (kind != "flac" && kind != "ogg" && kind != "mp3") continue;
    folder.write("damaged." + kind, bytes.replace(bytes.size() / 2, 900, 900, 'U'));
    const LoadedSound damaged = load_named_sound(folder, "damaged." + kind);
    CHECK(damaged.said == Has{"damaged"});
    CHECK(damaged.samples.size() > 1.9 * kRate);
  }
  for (const char* name : {"two.ogg", "two.mp3"})
    CHECK(load_named_sound(folder, name).samples.size() / double{kRate} == Near{6, 0.1});
  folder.write_sound("odd.wav", Signal{0.5F, NAN, 1e9F, INFINITY});
  CHECK(load_named_sound(folder, "odd.wav").said == Has{"2 of its samples are not finite"});
  CHECK(load_named_sound(folder, "odd.wav").said == Has{"1 of its samples are over 24 dB"});
}

TEST_CASE("sound files: a playlist that is named as a sound is refused, and so is what is no sound") {
  Folder folder;
  Folder outside;
  outside.write_sound("source.wav", sine(440, 0.2));
  shell(outside, "ffmpeg -i source.wav secret.ts");
  const std::string secret = outside / "secret.ts";
  const std::string hls = "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:0.2,\n" + secret + "\n#EXT-X-ENDLIST\n";
  fs::copy(secret, folder / "near.ts");
  // ffmpeg skips an ID3 tag before it looks at a file, so that hides a playlist from a check of the first
  // bytes.
  const std::string tag = std::string("ID3\4\0\0\0\0\0\x10", 10) + std::string(16, '\0');
  const std::string script = "ffconcat version 1.0\nfile near.ts\n";
  for (const std::string& playlist : {hls, script, tag + hls, tag + script, "[playlist]\nFile1=" + secret}) {
    folder.write("song.m4a", playlist);
    const LoadedSound sound = load_named_sound(folder, "song.m4a");
    CHECK(sound.samples.empty());
    CHECK(sound.said == Has{"playlist"});
  }
  CHECK(load_named_sound(folder, "near.ts").samples.size() > 0.2 * kRate);

  folder.write_png("picture.wav", 4, 4, [](int, int) { return grey(0); });
  CHECK(load_named_sound(folder, "picture.wav").said == Has{"it is a PNG picture, not a sound"});
  folder.write("download.mp3", "\n<!DOCTYPE html><title>404</title>");
  CHECK(load_named_sound(folder, "download.mp3").said == Has{"it is a web page, not a sound"});
  shell(folder, "ffmpeg -f lavfi -i color=s=16x16:d=0.1 -c:v mpeg4 film.mp4");
  CHECK(load_named_sound(folder, "film.mp4").said == Has{"it has no sound track"});
  shell(folder, "ffmpeg -i film.mp4 -i near.ts -map 0 -map 1 -map 1 -c copy dubbed.mov");
  CHECK(load_named_sound(folder, "dubbed.mov").said == Has{"only the first of its 2 sound tracks is used"});
  CHECK(load_named_sound(folder, "dubbed.mov").said == Has{"it is a video, and only its sound is used"});
}

TEST_CASE("sound files: one that is replaced by another of the same size and date is read again") {
  Studio studio("[fern]\n[voter]");
  const auto replace = [](const std::string& path, const std::function<void()>& write) {
    const auto date = fs::last_write_time(path);
    const auto size = fs::file_size(path);
    write();
    fs::last_write_time(path, date);
    REQUIRE(fs::file_size(path) == size);
  };
  const std::string path = studio.files.write_sound("take.wav", sine(500, 1));
  studio.send("/voter/play 0\n/fern/pitch 1 1\n/fern/sample take.wav");
  replace(path, [&] { studio.files.write_sound("take.wav", sine(2000, 1)); });
  studio.send("/fern/sample take.wav");
  CHECK(strongest_hz(between(studio.listen(1), 0.5, 1)) == Near{2000, 50});

  const std::string preset = studio.files.write("presets/p.toml", "[fern]\ngain = -11");
  studio.send("/preset/load p");
  replace(preset, [&] { studio.files.write("presets/p.toml", "[fern]\ngain = -22"); });
  studio.send("/preset/load p");
  CHECK(studio.value("/fern/gain") == -22);
}

TEST_CASE("sound files: whatever ffmpeg and SoX write loads as they decode it") {
  struct Recipe {
    const char* ending;
    const char* options;
    int max_channels;
    bool can_pipe;
  };
  // clang-format off
  const std::vector<Recipe> ffmpeg_recipes = {
      {"wav", "-f wav -c:a pcm_s24le", 8, true}, {"wav", "-f wav -c:a pcm_f32le -write_bext 1", 8, true},
      {"wav", "-f wav -rf64 always", 8, true}, {"wav", "-f wav -c:a pcm_mulaw", 2, true},
      {"w64", "-f w64", 8, true}, {"aiff", "-f aiff -c:a pcm_s24be", 8, true}, {"au", "-f au", 8, true},
      {"caf", "-f caf", 8, true}, {"caf", "-f caf -c:a alac", 2, false}, {"flac", "-f flac", 8, true},
      {"oga", "-f ogg -c:a flac", 8, true}, {"ogg", "-f ogg -c:a libvorbis", 8, true},
      {"opus", "-f opus -ar 48000", 8, true}, {"mp3", "-f mp3 -q:a 2", 2, true}, {"mp3", "-f mp3 -b:a 96k", 2, true},
      {"mp3", "-f mp3 -q:a 4 -write_xing 0 -write_id3v1 1 -metadata title=Bell", 2, true}, {"mp2", "-f mp2", 2, true},
      {"m4a", "-f ipod", 6, false}, {"m4a", "-f ipod -c:a alac", 2, false},
      {"m4a", "-f mp4 -movflags frag_keyframe+empty_moov", 2, true}, {"aac", "-f adts", 6, true},
      {"webm", "-f webm -ar 48000", 2, true}, {"mka", "-f matroska -c:a pcm_s16le", 8, true},
      {"wv", "-f wv", 8, false}, {"wma", "-f asf -c:a wmav2", 2, true}, {"ac3", "-f ac3 -ar 48000", 6, true}};
  const std::vector<Recipe> sox_recipes = {
      {"wav", "-b 24 -t wav", 8, true}, {"wav", "-b 8 -t wav", 8, true}, {"wav", "-b 16 -B -t wav", 2, false},
      {"wav", "-b 24 -t wavpcm", 8, true}, {"aiff", "-b 16 -t aiff", 8, true}, {"aifc", "-b 24 -t aifc", 8, true},
      {"au", "-e a-law -t au", 2, true}, {"flac", "-b 24 -t flac", 8, true}, {"caf", "-b 16 -t caf", 8, false},
      {"w64", "-b 24 -t w64", 8, false}};
  // clang-format on

  Folder folder;
  Random random(15);
  const auto recipe_count = static_cast<int>(ffmpeg_recipes.size() + sox_recipes.size());
  for (int i = 0; i < case_count(recipe_count); ++i) {
    const auto index = static_cast<size_t>(i % recipe_count);
    const bool by_sox = index >= ffmpeg_recipes.size();
    const Recipe& recipe = by_sox ? sox_recipes[index - ffmpeg_recipes.size()] : ffmpeg_recipes[index];
    const int channels = 1 + random.below(recipe.max_channels);
    const int rate = std::array{22050, 44100, 48000}[random.below(3)];
    const int channel = random.below(channels);
    const bool piped = recipe.can_pipe && random.below(2) == 0;
    Take source;
    const double seconds = 0.3 + 0.5 * random.uniform();
    // Low enough to pass through an LFE channel, after noise that makes the bit rate vary.
    for (int c = 0; c < channels; ++c) source.push_back(sine(50 + 9 * c, seconds, rate, 0.3));
    for (Signal& signal : source)
      std::generate_n(signal.begin(), rate / 10, [&] { return 0.4F * (random.uniform() - 0.5F); });
    folder.write_sound("source.wav", source, rate);

    const std::string name = fmt::format("made.{}", recipe.ending);
    const std::string destination = piped ? "- | cat >" + name : name;
    // Fed raw samples from a pipe, SoX does not know the length either.
    const std::string command =
        by_sox ? fmt::format("sox -V1 source.wav -t f32 - | sox -V1 -D -t f32 -r {} -c {} - {} {}", rate,
                             channels, recipe.options, destination)
               : fmt::format("ffmpeg -i source.wav {} {}", recipe.options, destination);
    CAPTURE(command);
    CAPTURE(channels);
    CAPTURE(channel);
    if (!shell_succeeds(folder, command) || fs::is_empty(folder / name)) {
      CHECK(channels > 2);  // some encoders take only certain speaker layouts
      continue;
    }
    // The tools cannot read back all that they write to a pipe. All such files are lossless.
    Take wanted = source;
    if (by_sox) {
      shell(folder, fmt::format("sox -V1 {} -e float -b 32 -t wav decoded.wav", name));
      wanted = read_sound(folder / "decoded.wav");
    } else if (!piped || !(command == Has{"rf64"} || command == Has{"w64"} || command == Has{"aiff"})) {
      wanted = decode_with_ffmpeg(folder, name, channels);
    }
    const LoadedSound sound = load_named_sound(folder, fmt::format("{}:{}", name, channel + 1),
                                               command == Has{"-ar 48000"} ? 48000 : rate);
    CAPTURE(sound.said);
    if (!sound.said.empty()) CHECK((piped && sound.said == Has{"its header gives no length"}));
    // ffmpeg's Vorbis decoder leaves some of the last block's padding in, and a pipe's padding looks like
    // sound.
    const bool padded = command == Has{"libvorbis"} || (piped && channels * source[0].size() % 8 != 0);
    CHECK(static_cast<double>(sound.samples.size()) ==
          Near{static_cast<double>(wanted[channel].size()), padded ? 1024. : 0});
    const size_t frames = std::min(sound.samples.size(), wanted[channel].size());
    CHECK(rms_apart(Samples(sound.samples).first(frames), Samples(wanted[channel]).first(frames)) < 2e-3);
  }
}

}  // namespace weft::test
