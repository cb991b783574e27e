#pragma once

#include "instruments/instrument.h"
#include "instruments/washi/mosaic.h"
#include "media/atlas.h"
#include "media/sound.h"

namespace weft::washi {

struct WashiTable : InstrumentTable {
  WashiTable();

  /// Draws a frame of the `canvas` stream.
  static Picture draw(const Values& values, std::span<const float> frame);

  // clang-format off
  Param source = file("source", tap_source_format(), "builtin:chime", "What it listens to: a sound, which it plays too, or a live source: `input`, `/NAME`, `/out` or `send:N`.");
  Param loop = toggle("loop", true, "Plays the sound over and over. `reset` starts it again.");
  Param frequency = param("frequency", reals(0, 20000, "Hz"), {2200}, "Where in the spectrum the intensity is read. 0 takes the strongest component anywhere.");
  Param bandwidth = param("bandwidth", reals(0, 48, "semitones"), {2}, "The strongest component this near to `frequency` counts.");
  Param threshold = param("threshold", reals(kSilentDb, 0, "dB"), {-36}, "Above this intensity, density and force are added.");
  Param intensity = param("intensity LO HI", reals(kSilentDb, 0, "dB"), {-36, -12}, "The intensities that choose the first and the last of `textures`.");
  Param cells = param("cells W H", counts(2, kMaxSide, "cells"), {25, 25}, "Of the fluid and the canvas. A new size clears both.");
  Param rate = param("rate", reals(1, 120, "Hz"), {30}, "Frames a second.");
  Param inlet = param("inlet X Y", reals(0, 1), {0.5F, 0.5F}, "Where the sound pours in, from the top left.");
  Param amount = param("amount", reals(0, 100), {14}, "Density added in a frame. A cell is opaque at 1.");
  Param force = param("force", reals(0, 16), {3}, "Velocity added in a frame, in cells a frame. Each strike pushes its own way.");
  Param diffusion = param("diffusion", reals(0, 1), {0.1F}, "How fast density spreads, in square cells a frame.");
  Param viscosity = param("viscosity", reals(0, 1), {0.02F}, "The same for velocity.");
  Param fade = param("fade", reals(0, 1), {0.05F}, "The share of density and velocity that is lost in a frame.");
  Param atlas = file("atlas", atlas_format(), "builtin:fibres", "The textures, as `weft-train atlas` writes them.");
  Param mapping = choice("mapping", "1-1-1 2-1-1 2-1-2 2-2-1 2-2-2", "How texture and opacity follow from intensity and density.");
  Param texture = param("texture", counts(0, Atlas::kMaxTextures - 1), {0}, "The one that `1-1-1` shows, counted row by row.");
  Param textures = param("textures LO HI", reals(0, 1), {0, 1}, "The part of the atlas that intensity chooses from.");
  Param texture_alpha = param("texture_alpha", reals(0, 1), {0.8F}, "Scales opacity in `2-1-2` and `2-2-2`.");
  Param background_alpha = param("background_alpha", reals(0, 1), {0.05F}, "How opaquely the background is painted. A low value leaves trails.");
  Param background = param("background R G B", reals(0, 1), {0.03F, 0.03F, 0.05F}, "Its colour.");

  Stream cells_stream = stream("cells texture opacity", kMaxCells, "What the last frame painted on each cell, row by row. The background is -1.");
  Stream canvas = stream("canvas texture share", kMaxCells * Mosaic::kLayers, "What all the frames have left: six records for each cell, and background for the rest.");
  Stream density = stream("density density", kMaxCells, "The fluid, row by row.");
  Stream spectrum = stream("spectrum amplitude", AudioTap::kFrames / 2, "The source in 1,024 even bins, from 0 Hz to half the sample rate.");
  Stream intensity_stream = stream("intensity db", 1, "The intensity at `frequency`.");
  Stream atlas_size = stream("atlas_size length sequences", 1, "Textures in a row of the atlas, and its rows.");

  Action save = save_action("save", canvas, png_format(), png_of, "Writes the mosaic as a PNG under `--state-dir`.");
  Action hand = transfer_action("hand", canvas, png_format(), png_of, "mosaics", "Makes the mosaic the image of a swarm or a sonagram, or a scratcher's terrain.");
  // clang-format on

 private:
  static const AssetFormat& png_format();
  static std::string png_of(const Values& values, std::span<const float> frame) {
    return draw(values, frame).png();
  }
};

const WashiTable& table();
InstrumentType type();

}  // namespace weft::washi
