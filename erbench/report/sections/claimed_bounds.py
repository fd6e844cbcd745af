"""What a report says of bounds that are claimed rather than proved, and of proofs by the earlier rule."""

from collections.abc import Iterator

from erbench.report.analysis.reference import Claim, Reference
from erbench.report.analysis.study import Study
from erbench.report.tables import Column, Table
from erbench.report.wording import listed, total
from erbench.results.standing import is_claimed, is_unchecked, is_unsettled


def claims_table(study: Study) -> Table:
    rows = [
        [case.label, claim.run.designer, claim.describe(), _reason(claim), _check(claim, case.reference)]
        for case in study.cases.values()
        for claim in case.reference.claims
    ]
    titles = ("Instance", "Designer", "Claim", "Why it is no proof", "Against the known designs")
    caption = "Bounds that are claimed, not proved. Gaps are not measured from them unless they are trusted."
    return Table("claimed-bounds", caption, [*map(Column, titles)], rows, grouped=True, long=len(rows) > 12)


def claim_cautions(study: Study) -> Iterator[str]:
    claims = [(case, claim) for case in study.cases.values() for claim in case.reference.claims]
    for designer in dict.fromkeys(claim.run.designer for _, claim in claims):
        own = [(case, claim) for case, claim in claims if claim.run.designer == designer]
        which = listed([f"{claim.describe()} on {case.label}" for case, claim in own], most=3)
        if any(claim.trusted for _, claim in own):
            use = "You asked to trust it, so each claim that no design refutes is shown as proved"
        else:
            use = "It is not used as a reference"
        yield f"Not proved, as {_reason(own[0][1])}: {designer} has {which}. {use}."
    earlier = [
        case.label
        for case in study.cases.values()
        if not (case.reference.recorded and case.reference.recorded.proved)
        and (proofs := [run for run in case.runs if run.status == "optimal" and not is_claimed(run)])
        and all(map(is_unsettled, proofs))
    ]
    if earlier:
        yield (
            f"The proof for {listed(earlier, most=3)} is of model version 1, which did not settle close "
            "calls: it holds only to about the square root of its gap. Run the designer again to tighten it."
        )


def _reason(claim: Claim) -> str:
    if is_unchecked(claim.run):
        return f"it rests on totals at a gap of {claim.run.settings.gap:g}"
    return "the designer is not built in"


def _check(claim: Claim, reference: Reference) -> str:
    if claim.refuted:
        return f"refuted: a design reaches {total(reference.total)}"
    return "not contradicted, and trusted" if claim.trusted else "not contradicted"
