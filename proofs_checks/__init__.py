"""The checks: claims of the papers, provers, audit, oracle and studies."""
