"""The page as a whole: its head, the session in brief, the check's findings and the versions."""

from collections.abc import Sequence

from satsked.analysis.statistics import statistics
from satsked.export.changes import STATION_HEADER, Changes, station_rows
from satsked.export.notes.baselines import baseline_notes
from satsked.export.notes.markup import Markup, element, escaped, folded, table
from satsked.export.notes.readiness import readiness_notes
from satsked.export.notes.stations import station_notes
from satsked.export.notes.targets import quasar_notes, satellite_notes
from satsked.export.readiness import Readiness
from satsked.formats.schedules.common.contents import provenance
from satsked.model.fault import CheckReport
from satsked.model.schedule import Schedule, Setting
from satsked.support.remarks import grouped
from satsked.support.wording import counted, plural

_MOST_OPEN_FINDINGS = 12
_STYLE = """
:root { color-scheme: light dark; --ink: #1f2328; --muted: #5c636b; --line: #d5d9de; --panel: #f4f6f8; --page: #fff }
@media screen and (prefers-color-scheme: dark) {
  :root { --ink: #e6e8eb; --muted: #a4abb3; --line: #424850; --panel: #262a30; --page: #191c20 }
}
body { font: 15px/1.45 system-ui, sans-serif; color: var(--ink); background: var(--page); max-width: 1090px;
  margin: 24px auto; padding: 0 16px; overflow-wrap: break-word; print-color-adjust: exact }
h1 { margin: 0 0 4px } h2 { margin: 36px 0 12px; border-bottom: 1px solid var(--line); break-after: avoid }
nav a { margin-right: 16px; color: inherit }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 2px 16px } dd { margin: 0 }
dt, .note, .legend, .cards span { color: var(--muted) } .note, .legend { font-size: 13px }
.cards { display: flex; flex-wrap: wrap; gap: 8px; margin: 16px 0 }
.cards div { flex: 1 0 100px; background: var(--panel); border-radius: 6px; padding: 8px 12px; white-space: nowrap }
.cards b { display: block; font-size: 22px }
.verdict { border-left: 4px solid #009e73; padding-left: 10px } .broken { border-color: #d55e00 }
.scroll { overflow-x: auto }
table { border-collapse: collapse; width: 100%; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { text-align: right; padding: 3px 8px } th { vertical-align: bottom; border-bottom: 1px solid var(--line) }
td { white-space: nowrap } th:first-child, td:first-child { text-align: left }
.words th, .words td { text-align: left; vertical-align: top } .words td:nth-child(4) { white-space: normal }
.danger { color: #d55e00; font-weight: 600 } ol li { margin: 4px 0 }
tbody tr:nth-child(even) { background: var(--panel) }
@media print, (max-width: 950px) { table { font-size: 11px } th, td { padding: 2px 3px } .strip { max-width: 180px } }
summary { cursor: pointer; margin: 8px 0 }
figure { margin: 20px 0; break-inside: avoid } figcaption { font-weight: 600; margin-bottom: 4px }
.legend span { display: inline-block; margin: 0 16px 4px 0 }
.legend i { display: inline-block; width: 10px; height: 10px; border-radius: 2px; margin-right: 5px }
.panels { display: grid; grid-template-columns: repeat(auto-fill, minmax(190px, 1fr)); gap: 8px }
.pair { margin-top: 16px; display: grid;
  grid-template-columns: repeat(auto-fill, minmax(min(420px, 100%), 1fr)); gap: 12px 30px }
.panels figure, .pair figure { margin: 4px 0 } .panels figcaption { text-align: center; font-weight: 400 }
svg { display: block; width: 100% } svg text { font-size: 12px; fill: var(--muted) }
.grid { fill: none; stroke: var(--line) } .dots { stroke-linecap: round }
.strip { display: inline-block; width: 360px; height: 12px; stroke-width: 2; border: solid var(--line);
  border-width: 0 1px; vertical-align: middle }
"""


def _facts(setting: Setting) -> Markup:
    experiment = setting.experiment
    targets = ", ".join(f"{band} {snr:g}" for band, snr in setting.rules.min_snr.items())
    facts = {
        "Start": f"{setting.start:%Y-%m-%d %H:%M:%S} UTC, day {setting.start:%j}",
        "End": f"{setting.moment(setting.duration_s):%Y-%m-%d %H:%M:%S} UTC, after {setting.duration_s / 3600:.4g} h",
        plural(len(setting.modes), "Mode"): "; ".join(
            f"{mode.name}: {mode.bit_rate_bps / 1e6:,g} Mbit/s, {mode.bits}-bit samples" for mode in setting.modes
        ),
        "Target SNR": targets,
        "Description": experiment.description,
        "Principal investigator": experiment.principal_investigator,
        "Scheduler": experiment.scheduler,
        "Correlator": experiment.correlator,
    }
    return element("dl", *(Markup(element("dt", name) + element("dd", text)) for name, text in facts.items() if text))


def _cards(schedule: Schedule) -> Markup:
    figures = statistics(schedule)
    cards = {
        "stations": len(figures.stations),
        "scans": figures.scans,
        "detections": figures.detections,
        "sources": len(figures.quasars),
        "satellite scans": figures.satellite_scans or None,
        "UDOP of all": figures.udop and f"{figures.udop:.3g}",
        "sky coverage": f"{figures.sky_coverage:.2f}",
        "data": f"{figures.data_gb / 1e3:,.1f} TB" if figures.data_gb >= 1e3 else f"{figures.data_gb:.0f} GB",
    }
    shown = [(name, value) for name, value in cards.items() if value is not None]
    return element("div", *(element("div", element("b", v), element("span", name)) for name, v in shown), css="cards")


def _list(items: list[str] | tuple[str, ...]) -> Markup:
    return element("ul", *(element("li", item) for item in items)) if items else Markup()


def _findings(schedule: Schedule, report: CheckReport) -> list[Markup]:
    figures, faults = statistics(schedule), len(report.faults)
    verdict = element("p", f"The check found no broken rule in {report.scans:,} scans.", css="verdict")
    if faults:
        verdict = element("p", f"The check found {counted(faults, 'fault')}.", css="verdict broken")
    findings = [*(fault.message for fault in report.faults), *grouped(report.remarks)]
    first, others = findings[:_MOST_OPEN_FINDINGS], findings[_MOST_OPEN_FINDINGS:]
    definitions = "An observation is one baseline of one scan. A detection reaches the target SNR in every band."
    if figures.assumed_detections:
        definitions += (
            f" {figures.assumed_detections:,} observations count as detections although their SNR is not known."
        )
    more = folded(f"{len(others):,} more", _list(others)) if others else Markup()
    return [verdict, _list(first), more, element("p", definitions, css="note")]


def _change_notes(changes: Changes) -> list[Markup]:
    differences = changes.differences
    parts = [element("p", changes.summary), _list(differences.general)]
    if differences.tracks:
        rows = ([c.scan, c.target, c.station, c.kind, c.before, c.after] for c in differences.tracks)
        each = table(["Scan", "Target", "Station", "Change", "Before", "After"], rows, css="words")
        parts += [table(STATION_HEADER, station_rows(differences)), folded("Each change", each)]
    return parts


def _spacecraft_notes(schedule: Schedule) -> list[Markup]:
    from satsked.export.notes.spacecraft import spacecraft_notes  # most sessions start sooner without it

    return spacecraft_notes(schedule)


def notes_html(
    schedule: Schedule, report: CheckReport, readiness: Sequence[Readiness] = (), changes: Changes | None = None
) -> str:
    setting, versions = schedule.setting, provenance(schedule.setting)
    sections = {
        "Changes": _change_notes(changes) if changes else [],
        "Readiness": readiness_notes(readiness),
        "Stations": station_notes(schedule),
        "Spacecraft": _spacecraft_notes(schedule) if setting.in_orbit else [],
        "Satellites": satellite_notes(schedule),
        "Baselines": baseline_notes(schedule),
        "Sources": quasar_notes(schedule),
        "Versions": [_list(versions)],
    }
    sections = {title: parts for title, parts in sections.items() if parts}
    body = [
        element("h1", f"{setting.name}: operation notes"),
        element("p", changes.heavy_loss, css="danger") if changes and changes.heavy_loss else Markup(),
        element("nav", *(Markup(f'<a href="#{title.lower()}">{title}</a> ') for title in sections)),
        _cards(schedule),
        _facts(setting),
        *_findings(schedule, report),
    ]
    for title, parts in sections.items():
        body += [Markup(f'<h2 id="{title.lower()}">{title}</h2>\n'), *parts]
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta name="generator" content="{escaped(versions[0])}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">\n"""
        f"{element('title', f'{setting.name}: operation notes')}<style>{_STYLE}</style>\n</head>\n"
        f"{element('body', *body)}</html>\n"
    )
