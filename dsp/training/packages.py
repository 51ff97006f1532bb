"""The Debian packages and Git repositories that the model learns from, and how they are fetched."""

import re
import subprocess
import tempfile
import zipfile
from dataclasses import dataclass
from enum import Enum
from pathlib import Path


class Kind(Enum):
    SPEECH = "speech"
    MUSIC = "music"
    EFFECTS = "effects"
    SONGS = "songs"
    ROOMS = "rooms"
    SOUND_FONT = "sound font"


@dataclass(frozen=True)
class Source:
    """The files of one package that hold one kind of sound."""

    package: str  # Debian's name for it, or a key of REPOSITORIES
    kind: Kind
    weight: float  # how often it is drawn, against the others of its kind
    pattern: str  # finds its files; a group in it tells the talkers apart


REPOSITORIES = {
    "speechocean762": ("https://github.com/jimbozhang/speechocean762",
                       "613968e3b0b789fc33936fb5eba1973176ba7d11"),
    "jamendolyrics": ("https://github.com/f90/jamendolyrics",
                      "6e54911444920137abe6fa81d4b4303dff7c73fe"),
    "ToobAmp": ("https://github.com/rerdavies/ToobAmp", "e1c7b03395afc3ba39d60c1b2b59ccb73f802828"),
}

# Tones, silence and animals lie among the prompts.
PROMPTS = r"^(?!.*(?:silence/|beep|tone\.|monkeys)).*/asterisk/sounds/.*\.(?:g722|wav)$"

# The patterns leave out every file that is not under CC BY-SA or looser terms, and the talk among
# the effects. ../speech/model/README.md has the credits.
TRAINING = (
    Source("speechocean762", Kind.SPEECH, 8, r"WAVE/([^/]+)/.*\.WAV$"),
    Source("festvox-ru", Kind.SPEECH, 4, r"\.wav$"),
    Source("asterisk-core-sounds-it-g722", Kind.SPEECH, 2.5, PROMPTS),
    Source("asterisk-core-sounds-ru-g722", Kind.SPEECH, 2.5, PROMPTS),
    Source("asterisk-prompt-it-menardi-wav", Kind.SPEECH, 1.5, PROMPTS),
    Source("0ad-data", Kind.SPEECH, 1.5, r"audio/voice/(\w+)/civ/civ_(\w*male)_.*\.ogg$"),
    Source("megaglest-data", Kind.SPEECH, 1.5,
           r"/(archer|battlemage|cudgel|horseman|initiate|princess|shaman|spearman|stickfighter"
           r"|summoner|swordman|valkyrie|warrior)_(?:ack|select)\d*\.wav$"),
    Source("flare-game", Kind.SPEECH, 0.3, r"soundfx/npcs/(\w*male)_.*\.ogg$"),
    Source("gcin-voice", Kind.SPEECH, 0.3, r"/5\.ogg$"),

    Source("0ad-data", Kind.MUSIC, 8, r"audio/music/.*\.ogg$"),
    Source("ufoai-music", Kind.MUSIC, 4,
           r"music/(?!AlexFightmare|Psymong|dawn|dbsea|space|ufo\d)[^/]*\.ogg$"),
    Source("supertuxkart-data", Kind.MUSIC, 5,
           r"data/music/(?!klabauter|Penguin|cocoa|snowmountain|theGreatFair|\w*_f(?:ast)?\.)"
           r".*\.ogg$"),
    Source("flare-game", Kind.MUSIC, 1.2, r"/music/.*\.ogg$"),
    Source("megaglest-data", Kind.MUSIC, 1.2, r"/music/.*\.ogg$"),
    Source("redeclipse-data", Kind.MUSIC, 1.5, r"sounds/music/track_.*\.ogg$"),
    Source("openclonk-data", Kind.MUSIC, 1.5, r"Music\.ocg/.*\.ogg$"),
    Source("jamendolyrics", Kind.SONGS, 1, r"mp3/Fantasma_-_Los_Rombos\.mp3$"),
    Source("fluid-soundfont-gm", Kind.SOUND_FONT, 1, r"FluidR3_GM\.sf2$"),

    Source("sonic-pi-samples", Kind.EFFECTS, 3, r"samples/.*\.flac$"),
    Source("endless-sky-data", Kind.EFFECTS, 1,
           r"sounds/(?!heavy rocket hit|explosion huge).*\.wav$"),
    Source("0ad-data", Kind.EFFECTS, 3,
           r"audio/(?:actor/(?!fauna|human/death)|ambient/(?!building/amb_(?:port|trade))"
           r"|attack|resource).*\.ogg$"),
    Source("0ad-data", Kind.EFFECTS, 2.5, r"audio/(?:actor/fauna/.*|.*dog_\w+)\.ogg$"),
    Source("megaglest-data", Kind.EFFECTS, 1.5,
           r"(?:tilesets/.*|units/(?:chicken|bull|sheep|elephant|thunderbird)/sounds/.*"
           r"|/(?:pig|cow|wolf|dog)[^/]*)\.(?:ogg|wav)$"),
    Source("redeclipse-data", Kind.EFFECTS, 1.5, r"sounds/(?:ambience|weapons)/.*\.ogg$"),
    Source("flare-game", Kind.EFFECTS, 0.5, r"soundfx/(?:environment|powers)/.*\.ogg$"),
    Source("supertuxkart-data", Kind.EFFECTS, 1.5,
           r"data/sfx/(?!anvil|ball_bounce|bowling_shoot|bzzt|sara_|shoot|ugh|wee|Wilhelm)"
           r".*\.ogg$"),
)

# Asterisk's Spanish prompts are in neither list, because their speaker also reads the English ones.
HELD_OUT = (
    Source("fillets-ng-data-nl", Kind.SPEECH, 2, r"/nl/[^/]*-([mv])-[^/]*\.ogg$"),
    Source("asterisk-core-sounds-en-g722", Kind.SPEECH, 1, PROMPTS),
    Source("asterisk-core-sounds-fr-g722", Kind.SPEECH, 1, PROMPTS),
    Source("singularity-music", Kind.MUSIC, 1, r"music/[^/]*\.ogg$"),
    Source("hyperrogue-music", Kind.MUSIC, 1, r"music/.*\.ogg$"),
    Source("hyperrogue-music", Kind.EFFECTS, 1, r"sounds/.*\.ogg$"),
    Source("jamendolyrics", Kind.SONGS, 1,
           r"mp3/(?:Confession|Guayeteo|Le_royaume|Mes_Larmes|Séculaire|Veränderung|Yuanan"
           r"|de_bonne_humeur|te_amo)_.*\.mp3$"),
    Source("ToobAmp", Kind.ROOMS, 1, r"impulseFiles/reverb/(?!Koli).*\.wav$"),
)


def _unpack_package(package: str, files: Path) -> None:
    subprocess.run(["apt-get", "download", package], cwd=files.parent, check=True)
    subprocess.run(["dpkg-deb", "--extract", next(files.parent.glob("*.deb")), files], check=True)
    for path in [*files.rglob("*.zip"), *files.rglob("*.pk3")]:
        with zipfile.ZipFile(path) as archive:
            archive.extractall(path.with_suffix(""),
                               [name for name in archive.namelist() if name.endswith(".ogg")])
        path.unlink()


def _check_out(address: str, commit: str, files: Path) -> None:
    subprocess.run(["git", "clone", "--no-checkout", address, files], check=True)
    subprocess.run(["git", "-C", files, "checkout", "--quiet", commit], check=True)


def fetch(package: str, folder: Path) -> Path:
    """Unpacks the package under the folder, unless it is there, and installs nothing."""
    unpacked = folder / package
    if not unpacked.is_dir():
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            files = Path(scratch, "files").resolve()
            if package in REPOSITORIES:
                _check_out(*REPOSITORIES[package], files)
            else:
                _unpack_package(package, files)
            files.rename(unpacked)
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
