"""The atlas: design charts, the error of every formula, and the fits that ship as `kt-fit`."""
