#pragma once

#include <soundstage/export.h>

#include <string>

namespace soundstage {

/// From the bytes of a file to UTF-8. Any thread may call it.
using TextDecoder = std::string (*)(std::string bytes);

/// The library reads decoder files as UTF-8. A program that knows other encodings can lend it its
/// decoder, as the plugin does.
SOUNDSTAGE_API void set_text_decoder(TextDecoder decoder);

}  // namespace soundstage
