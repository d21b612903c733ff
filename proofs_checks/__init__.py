"""Every checkable statement of Sharafutdinov and Storozhuk's paper as a runnable check: `python -m proofs_checks`."""
