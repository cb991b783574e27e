#pragma once

#include <string>

#include "clients/washi_trainer/gan.h"
#include "clients/washi_trainer/photographs.h"

namespace weft::trainer {

/// A table of how like the held-out patches, how varied and how original the model's samples are, beside the
/// same figures for what it should beat. docs/washi.md defines them. Throws Refusal.
std::string judge(Gan& gan, const Photographs& photographs);

}  // namespace weft::trainer
