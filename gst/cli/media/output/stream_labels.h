#pragma once

#include "cli/media/output/writer.h"

// What a container says of each stream beside its codec.

namespace soundstage::cli {

/// Sets the tags and flags, and warns of those that the format has no place for, unless the stream
/// itself `says` the same.
void label(AVStream& stream, const AVStream& source, Tags tags, int disposition, int says,
           const Assignment& assignment);

/// Carries over the frame rate, the aspect ratio, and rotation, HDR, 3D and spherical data; warns
/// likewise. Returns whether the stream's rotation waits for state_matroska_rotations().
bool describe_picture(AVStream& stream, const AVStream& source, const Assignment& assignment);

/// Makes a Matroska attachment of an attachment or a cover.
void attach(AVStream& stream, const AVStream& source);

/// Makes a stream of a cover, and returns the packet to write once the header is out.
Packet show_cover(AVStream& stream, const AVStream& cover);

/// Three small letters, which is all that MP4 and MOV have room for.
bool is_iso_639_2(const std::string& language);

}  // namespace soundstage::cli
