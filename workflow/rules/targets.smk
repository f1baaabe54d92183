# Short names for sets of results. These rules run nothing themselves.


rule cloudless:
    """The figures of the cloudless Earth."""
    input:
        lambda _: ask(plan.paper_targets, "cloudless"),


rule epic:
    """The figures of DSCOVR."""
    input:
        lambda _: ask(plan.paper_targets, "epic"),


rule robustness:
    """The methods on many simulated planets, clear and cloudy: three figures and their tables."""
    input:
        plan.paper_targets("robustness"),
        "results/robustness.md",


for number in range(1, 11):

    rule:
        """One figure of the paper."""
        name:
            f"figure_{number}"
        input:
            lambda _, name=f"figure_{number:02}": ask(plan.paper_targets, name),


for entry in [*plan.entries, *config["studies"]]:
    ask(check_entry_name, entry)

    rule:
        """A user's observation, simulation or study: its results and its figures."""
        name:
            entry
        input:
            studies.targets(entry) if entry in config["studies"] else plan.entry_targets(entry),
