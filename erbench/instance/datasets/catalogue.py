"""The built-in instances whose files are downloaded."""

from erbench.instance.datasets import dndp, korea, tntp, trucks

FAMILIES = (*trucks.FAMILIES, *dndp.FAMILIES, *tntp.FAMILIES, *korea.FAMILIES)
SCENARIOS = {scenario.name: scenario for family in FAMILIES for scenario in family.scenarios}
