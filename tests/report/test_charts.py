import re

from finsweep.postprocess.plots.charts import Axis, Series, chart


def test_a_bar_wider_than_its_figure_ends_at_the_floor():
    def drawn(**floor):
        return str(chart(Axis("x"), Axis("Pa"), [Series([1, 2], [30, 60], error=[70, 5], **floor)]))

    def lowest_tick(picture):
        return min(map(float, re.findall(r'class="end"[^>]*>([^<]+)<', picture)))

    assert lowest_tick(drawn(floor=0)) == 0
    assert drawn(floor=0) != drawn()
    assert drawn(floor=-40) == drawn()
