"""A design's `imported`. Only a few patterns are read here; a job reads the rest."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from isophoric.errors import InputError
from isophoric.formats.hfss_index import Index
from isophoric.formats.patterns import SAME_FREQUENCY
from isophoric.formats.patterns.fields import FieldTable
from isophoric.formats.text import content_hash
from isophoric.formats.touchstone import Heading, read_heading
from isophoric.geometry.arguments import refuse_past_limit
from isophoric.geometry.placement import Placement
from isophoric.radiators.imported import Imported
from isophoric.solvers.imported.solver import LIMIT_PORTS
from isophoric.study.elements import input_path
from isophoric.study.imported_ports import Arranged, arranged, pattern_files
from isophoric.study.imported_sample import Sample, sampled
from isophoric.study.schema import Keys, Place


@dataclass(frozen=True, eq=False)
class Import:
    """Every element of `sites` is built. `fed` are those to feed, where that is not all."""

    sites: Placement
    radiator: Imported
    warnings: list[str]
    fed: Placement | None = None


def resolve_imported(
    given: Keys, folder: Path, hertz: float | None, place: Place, placed: Placement | None
) -> Import:
    """`placed` is where the design's `positions` or `layout` puts the elements, if it has one."""
    with (place / "patterns").blamed():
        files, index = pattern_files(given["patterns"], folder)
        refuse_past_limit(len(files), LIMIT_PORTS, "imported ports", "import a part of the array")
        hashes = list(map(content_hash, files))
        first = sampled(files[0], hashes[0], hertz)
        if not (hertz := hertz or first.frequency_hz):
            raise InputError(f"{files[0].name} states no frequency; give the design a `frequency`")
    with (place / "feed").blamed():
        feed = _feed(given, index)
    with place.blamed():
        array = arranged(len(files), len(feed), index, placed, hertz)
        s_file = index.touchstone if index else None
        s_file = input_path(given["s"], folder) if "s" in given else s_file
        heading = read_heading(s_file) if s_file else None
        warnings = list(array.warnings)
        watts, s_ports = _agreed(given, index, first, s_file, heading, len(files), hertz, warnings)
    order = array.order.tolist()
    positions = np.repeat(array.sites.positions, len(feed), axis=0)
    sample = Sample([files[n] for n in order], [hashes[n] for n in order], positions, hertz)
    with (place / "phase_origin").blamed():
        stated = given.get("phase_origin")
        if not (stated or array.origins is not None or array.sites.count == 1):
            stated = sample.evident_origin()
            warnings.append(f"No `phase_origin` is stated; the patterns' phases show it: {stated}.")
        origins = {"element": positions, "array": 0 * positions}.get(stated or "", array.origins)
        origins = positions if origins is None else origins
        offset, about_grid = sample.common_offset(origins)
    with (place / "patterns").blamed():
        polarisation = sample.polarisation(feed)
    origin_x, origin_y = (origins - offset[:2]).T.tolist()
    radiator = Imported(
        frequency_hz=hertz,
        files=tuple(map(str, sample.files)),
        hashes=tuple(sample.hashes),
        origin_x=tuple(origin_x),
        origin_y=tuple(origin_y),
        origin_z=0.0 - float(offset[2]),
        incident_w=tuple(watts[n] for n in order),
        has_power=bool(watts[0] or first.incident_w),
        feed_real=tuple(weight.real for weight in feed),
        feed_imaginary=tuple(weight.imag for weight in feed),
        polarisation=polarisation,
        is_half_space=bool(first.theta_deg[-1] <= 90),
        port_ohm=heading.ohm if heading else 50.0,
        s_file=str(s_file.absolute()) if s_file else "",
        s_hash=content_hash(s_file) if s_file else "",
        s_ports=tuple(s_ports[n] for n in order) if heading else (),
    )
    warnings += about_grid + sample.coverage_warnings()
    return Import(array.sites, radiator, warnings, _fed(array, index, placed))


def _feed(given: Keys, index: Index | None) -> tuple[complex, ...]:
    weights = [
        port.get("amplitude", 1) * np.exp(1j * np.radians(port.get("phase_deg", 0)))
        for port in given.get("feed", ())
    ]
    feed = np.array(weights or (index and index.feed) or (1,), complex)
    if not feed.any():
        raise InputError("every amplitude is zero; drive at least one port")
    return tuple((feed / np.linalg.norm(feed)).tolist())


def _fed(array: Arranged, index: Index | None, placed: Placement | None) -> Placement | None:
    if placed:
        return placed if placed.count < array.sites.count else None
    ended = np.isin(array.order, index.terminated if index else ()).reshape(array.sites.count, -1)
    is_fed = np.logical_not(ended).sum(axis=1) > 0
    return array.sites.chosen(is_fed) if 0 < is_fed.sum() < is_fed.size else None


def _agreed(
    given: Keys,
    index: Index | None,
    first: FieldTable,
    s_file: Path | None,
    heading: Heading | None,
    ports: int,
    hertz: float,
    warnings: list[str],
) -> tuple[list[float], list[int]]:
    """Each file's incident watts, and its port in S. One refusal names the faults of both."""
    faults, watts, s_ports = [], [], []
    try:
        s_ports = _s_ports(s_file, heading, index, ports, warnings) if s_file and heading else []
    except InputError as error:
        faults.append(str(error))
    try:
        watts = _incident_w(given, index, first, ports, hertz, warnings)
    except InputError as error:
        faults.append(str(error))
    if faults:
        raise InputError(". Also, ".join(faults))
    return watts, s_ports


def _s_ports(
    path: Path, heading: Heading, index: Index | None, ports: int, warnings: list[str]
) -> list[int]:
    if heading.ports != ports:
        raise InputError(
            f"{path.name} has {heading.ports} ports, but there are {ports} patterns; "
            "export both from the same model"
        )
    if not (index and heading.names):
        return list(range(ports))
    ours, theirs = _bare_names([port.name for port in index.ports]), _bare_names(heading.names)
    if sorted(ours) == sorted(theirs) and len(set(ours)) == ports:
        return list(map({name: n for n, name in enumerate(theirs)}.__getitem__, ours))
    if not (common := set(ours) & set(theirs)):
        warnings.append(
            f"The port names of {path.name} ({theirs[0]}, ...) differ from the patterns' "
            f"({ours[0]}, ...), so its ports are taken to be in the patterns' order."
        )
        return list(range(ports))
    ours, theirs = ([name for name in names if name not in common][:3] for names in (ours, theirs))
    raise InputError(
        f"the port names of the Touchstone file {path.name} differ from the patterns': only it "
        f"has {', '.join(theirs) or 'a name twice'}, and only they have "
        f"{', '.join(ours) or 'a name twice'}; export both from the same model"
    )


def _bare_names(names: list[str] | tuple[str, ...]) -> list[str]:
    """HFSS names a source after its port and mode, and a port of S after the port alone."""
    return [re.sub(r":1$", "", name) for name in names]


def _incident_w(
    given: Keys,
    index: Index | None,
    first: FieldTable,
    ports: int,
    hertz: float,
    warnings: list[str],
) -> list[float]:
    """0 where it is left to the file."""
    stated = given.get("incident_w", 0.0)
    if first.is_normalised:
        if stated:
            raise InputError("a gain or directivity has no incident power; remove `incident_w`")
        warnings.append(
            "The imported patterns are gains or directivities, which have lost the ports' "
            "differences in match. Export fields, or realized gains, for an exact sum and a gain."
        )
        return [0.0] * ports
    # Unless it says otherwise, HFSS exports each element's pattern for one watt.
    watts = [stated or float(bool(index and index.knows_power and not first.incident_w))] * ports
    for number, port in enumerate(index.ports if index else ()):
        by_frequency = port.incident_w
        near = [w for f, w in by_frequency.items() if abs(f - hertz) <= SAME_FREQUENCY * hertz]
        watts[number] = near[0] if near else watts[number]
        if near and not near[0] > 0:
            raise InputError(
                f"the pattern of {port.name} ({port.file.name}) had no incident power, so its "
                "level is unknown; excite that port, or leave it out, and export again"
            )
        if "band" in given and near and np.ptp(list(by_frequency.values())) > 1e-3 * near[0]:
            raise InputError(
                f"the power incident on {port.name} varies over the band; remove `band`"
            )
    for own in filter(None, (*watts, first.incident_w)) if stated else ():
        if abs(own / stated - 1) > 0.01:
            raise InputError(f"the files state an incident power of {own:g} W; remove `incident_w`")
    if not (watts[0] or first.incident_w):
        warnings.append(
            "The imported patterns' incident power is not known, so there is a directivity and no "
            "gain. State it as `incident_w`."
        )
    return watts
