"""The Debian packages whose recordings the model learns from, and how they are fetched."""

import re
import subprocess
import tempfile
from dataclasses import dataclass
from enum import Enum
from pathlib import Path


class Kind(Enum):
    SPEECH = "speech"
    MUSIC = "music"
    EFFECTS = "effects"


@dataclass(frozen=True)
class Source:
    """The files of one package that hold one kind of sound."""

    package: str
    kind: Kind
    weight: float  # how often it is drawn, against the others of its kind
    pattern: str  # finds its files; a group in it tells the talkers apart
    authors: str
    licence: str
    permissive: bool = False


# Tones, silence and animals lie among the prompts.
PROMPTS = r"^(?!.*(?:silence/|beep|tone\.|monkeys)).*\.g722$"
TUX_PAINT = "Bill Kendrick and the Tux Paint contributors"
COLOBOT = "Daniel Roux, EPSITEC SA and TerranovaTeam"
FREEDROID = "Johannes Prix, Reinhard Prix and the FreedroidRPG team"

# Debian gives fillets-ng-data-cs and the music of hedgewars-data as GPL-2 only, and the latter's
# sounds as GFDL. Neither goes with GPL-3, nor do the two CC-BY-SA-3.0 sounds of endless-sky-data.
TRAINING = (
    Source("festvox-ru", Kind.SPEECH, 4, r"\.wav$", "Nickolay V. Shmyrev", "BSD-like", True),
    Source("asterisk-core-sounds-it-g722", Kind.SPEECH, 2, PROMPTS, "Carlo Flora",
           "CC-BY-3.0", True),
    Source("asterisk-core-sounds-ru-g722", Kind.SPEECH, 2.5, PROMPTS, "Maxim", "CC-BY-3.0", True),
    Source("tuxpaint-stamps-default", Kind.SPEECH, 6,
           r"_desc_(be|bg|ca|da|el|es|fr|lt|ro|ru)\.ogg$", TUX_PAINT, "GPL-2+"),
    Source("ktuberling-data", Kind.SPEECH, 4, r"sounds/([^/]+)/.*\.(?:ogg|wav|opus)$",
           "Éric Bischoff, Albert Astals Cid and the KDE team", "GPL-2+"),
    Source("klettres-data", Kind.SPEECH, 1.5, r"klettres/([^/]+)/.*\.ogg$",
           "Anne-Marie Mahfouf and the KDE team", "GPL-2+"),
    Source("wesnoth-1.16-music", Kind.MUSIC, 8, r"(?<!silence)\.ogg$",
           "David White and the Battle for Wesnoth contributors", "GPL-2+"),
    Source("warzone2100-music", Kind.MUSIC, 3, r"\.opus$",
           "Eidos Interactive and the Warzone 2100 Project", "GPL-2+ and CC0-1.0"),
    Source("colobot-common-sounds", Kind.MUSIC, 2.5, r"music/.*\.ogg$", COLOBOT, "GPL-3+"),
    Source("freedroidrpg-data", Kind.MUSIC, 2, r"sound/music/.*\.ogg$", FREEDROID, "GPL-2+"),
    Source("openclonk-data", Kind.MUSIC, 2, r"Music\.ocg/.*\.ogg$",
           "RedWolf Design and the OpenClonk team", "ISC, CC-BY-3.0 and CC0-1.0", True),
    Source("sonic-pi-samples", Kind.EFFECTS, 4, r"samples/.*\.flac$",
           "Samuel Aaron and contributors to Freesound", "CC0-1.0 and MIT", True),
    Source("endless-sky-data", Kind.EFFECTS, 2,
           r"sounds/(?!heavy rocket hit|explosion huge).*\.wav$", "Various", "public domain", True),
    Source("colobot-common-sounds", Kind.EFFECTS, 1, r"sounds/.*\.wav$", COLOBOT, "GPL-3+"),
    Source("freedroidrpg-data", Kind.EFFECTS, 1,
           r"sound/effects/(?!bot_sounds|tux_ingame|Influencer|ThouArt|No_Ammo).*\.ogg$",
           FREEDROID, "GPL-2+"),
    Source("tuxpaint-stamps-default", Kind.EFFECTS, 2,
           r"stamps/(?:animals|hobbies|household|naturalforces|vehicles)/(?!.*_).*\.ogg$",
           TUX_PAINT, "GPL-2+"),
)

HELD_OUT = (
    Source("fillets-ng-data-nl", Kind.SPEECH, 2, r"/nl/[^/]*-([mv])-[^/]*\.ogg$",
           "The Fish Fillets NG team", "GPL-2"),
    Source("asterisk-core-sounds-en-g722", Kind.SPEECH, 1, PROMPTS, "Allison Smith",
           "CC-BY-SA-3.0"),
    Source("asterisk-core-sounds-fr-g722", Kind.SPEECH, 1, PROMPTS, "June Wallack", "CC-BY-SA-3.0"),
    Source("singularity-music", Kind.MUSIC, 1, r"music/[^/]*\.ogg$", "Max McCracken",
           "CC-BY-SA-3.0"),
    Source("hyperrogue-music", Kind.MUSIC, 1, r"music/.*\.ogg$", "The HyperRogue composers",
           "CC-BY-SA-3.0"),
    Source("hyperrogue-music", Kind.EFFECTS, 1, r"sounds/.*\.ogg$", "The HyperRogue contributors",
           "CC-BY-SA-4.0, CC-BY-3.0 and CC0-1.0"),
)


def fetch(package: str, folder: Path) -> Path:
    """Unpacks the package under the folder, unless it is there, and installs nothing."""
    unpacked = folder / package
    if not unpacked.is_dir():
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            subprocess.run(["apt-get", "download", package], cwd=scratch, check=True)
            archive = next(Path(scratch).glob("*.deb"))
            subprocess.run(["dpkg-deb", "--extract", archive, "files"], cwd=scratch, check=True)
            Path(scratch, "files").rename(unpacked)
    return unpacked


def files_by_talker(source: Source, folder: Path) -> list[list[Path]]:
    root = fetch(source.package, folder)
    talkers: dict[tuple[str, ...], list[Path]] = {}
    for path in sorted(root.rglob("*")):
        match = re.search(source.pattern, str(path.relative_to(root)))
        if match and path.is_file():
            talkers.setdefault(match.groups(), []).append(path)
    if not talkers:
        raise ValueError(f"{root} holds no {source.kind.value}; remove it to fetch it again")
    return list(talkers.values())
