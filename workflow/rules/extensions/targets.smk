# Make each observation, simulation and study of the config a target under its own name.
# This file is included last, so that a name can be checked against those of all the rules.


for entry in [*plan.entries, *config["studies"]]:
    ask(check_entry_name, entry)

    rule:
        """Make the results and the figures of one observation, simulation or study."""
        name:
            entry
        input:
            studies.targets(entry) if entry in config["studies"] else plan.entry_targets(entry),
