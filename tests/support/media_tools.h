#pragma once

#include <string>

#include "media/picture.h"
#include "support/measure.h"
#include "support/process.h"

// ffmpeg, SoX and ImageMagick, which make the files that tests load, and share no code with the server.
namespace weft::test {

/// Runs a shell command in `folder`, and fails the test if that fails. `convert` and `identify` are
/// ImageMagick's, and `ffmpeg` is quiet.
std::string shell(const Folder& folder, const std::string& command);
/// The same, but it only tells whether the command succeeded.
bool shell_succeeds(const Folder& folder, const std::string& command);

/// The file as ffmpeg decodes it, at its own rate.
Take decode_with_ffmpeg(const Folder& folder, const std::string& name, int channels);
/// The stored levels of a picture's first frame, upright and over mid-grey, with no gamma applied.
Signal decode_with_imagemagick(const std::string& file);

/// R, G and B of each pixel.
Signal levels_of(const Picture& picture);
/// Infinite if the lengths differ.
double rms_apart(Samples a, Samples b);

/// How many cases a property test that runs other programs tries: `usual`, or WEFT_TEST_CASES.
int case_count(int usual);

}  // namespace weft::test
