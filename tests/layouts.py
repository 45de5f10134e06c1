"""Invented records, written out in the layouts that agencies publish.

Each function gives a file's text. All hold the same few series, so that a test knows the truth.
"""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

RANDOM = np.random.default_rng(13)


def persistent(n, correlation):
    noise = RANDOM.normal(size=n) * np.sqrt(1 - correlation**2)
    return lfilter([1], [1, -correlation], noise)


DAYS = pd.date_range("1991-01-01", "1998-12-31")
HOURS = pd.date_range("1996-01-01", "1996-06-30 23:00", freq="h")
MONTHS = pd.date_range("1961-01-01", "1990-12-01", freq="MS")
FLOW = np.exp(3 + 0.7 * persistent(len(DAYS), 0.85)).round(2)
RAIN = (RANDOM.exponential(60, len(DAYS)) * (RANDOM.random(len(DAYS)) < 0.45)).astype(int)
HEAT = (
    140 - 80 * np.cos(DAYS.day_of_year.to_numpy() / 58.1) + 30 * persistent(len(DAYS), 0.7)
) // 1
HEAT = HEAT.astype(int)
WAVES = np.exp(0.3 + 0.45 * persistent(len(HOURS), 0.97)).round(2)
WARMTH = (13 - 7 * np.cos(MONTHS.month.to_numpy() / 1.91) + RANDOM.normal(size=360)).round(1)
# A flood for each water year from October 1970, and a list of about two a year above 40.
FLOODS = RANDOM.gumbel(120, 35, 40).round(1)
FLOOD_DAYS = pd.date_range("1970-10-01", periods=40, freq="YS-OCT") + pd.to_timedelta(
    RANDOM.integers(5, 200, 40), "D"
)
PEAKS = (40.1 + RANDOM.exponential(12, 60)).round(1)
PEAK_DAYS = pd.Timestamp("1980-10-01") + pd.to_timedelta(
    np.sort(RANDOM.choice(10950, 60, replace=False)), "D"
)


def lines(top, form, *columns, end=""):
    rows = (form.format(*cells) for cells in zip(*columns, strict=True))
    return top + "\n".join(rows) + "\n" + end


def coded(values, code, every=97):
    """The values with a code in place of some, but never of the largest or the smallest."""
    gone = np.arange(len(values)) % every == 5
    gone[[values.argmax(), values.argmin()]] = False
    return [code if lost else value for value, lost in zip(values, gone, strict=True)]


def nrfa_maxima(rejected="", form="{:%d %b %Y}"):
    top = (
        "[STATION NUMBER]\n99012\n[END]\n[AM Details]\nYear Type,Water Year,Oct\n[End]\n"
        + f"[AM Rejected]\n{rejected}\n[End]\n" * bool(rejected)
        + "[AM Values]\n"
    )
    stage = coded(FLOODS**0.4 / 3, -9999.0, 7)
    return lines(top, form + ",{:9.3f},{:9.3f}", FLOOD_DAYS, FLOODS, stage, end="[END]\n")


def nrfa_peaks():
    top = (
        "[STATION NUMBER]\n99012\n[END]\n[POT Details]\nRecord Period,01 Oct 1978,30 Sep 2012\n"
        "Threshold,   40.000\n[End]\n[POT Gaps]\n01 Oct 1979,30 Sep 1980\n[End]\n[POT Values]\n"
    )
    return lines(top, "{:%d %b %Y},{:9.3f},{:9.3f}", PEAK_DAYS, PEAKS, PEAKS**0.4, end="[END]\n")


def nrfa_daily():
    top = (
        "file,timestamp,2021-03-04T10:11:12\ndatabase,id,nrfa-public-30\nstation,id,99012\n"
        "station,name,Wend at Harl\nstation,easting,417700\n"
        'station,descriptionSummary,"A weir, rebuilt in 1974."\ndataType,id,gdf\n'
        "dataType,name,Gauged Daily Flow\ndataType,units,m3/s\ndata,first,1991-01-01\n"
        "data,last,1998-12-31\n"
    )
    return lines(top, "{:%Y-%m-%d},{}", DAYS, coded(FLOW, ",M"))


def ndbc(times=HOURS, waves=None):
    top = (
        "#YY  MM DD hh mm WDIR WSPD GST  WVHT   DPD MWD   PRES  ATMP  VIS  TIDE\n"
        "#yr  mo dy hr mn degT m/s  m/s     m   sec degT   hPa  degC  nmi    ft\n"
    )
    form = "{:%Y %m %d %H %M} {:3} {:4.1f} 99.0 {:>5} 99.00 999 {:6.1f} 999.0 99.0 99.00"
    count = np.arange(len(times))
    waves = coded(WAVES, "99.00") if waves is None else waves
    return lines(top, form, times, count * 7 % 360, count % 23 / 2, waves, 990 + count % 40)


def ndbc_ten_minutes():
    times = pd.date_range(HOURS[0], periods=6 * len(HOURS), freq="10min")
    return ndbc(times, [x for wave in WAVES for x in (*["99.00"] * 4, wave, "99.00")])


def ndbc_newest_first():
    return ndbc(HOURS[::-1], coded(WAVES, "MM", 3)[::-1])


def ndbc_joined():
    return ndbc(HOURS[:2000], WAVES[:2000]) + ndbc(HOURS[2000:], WAVES[2000:])


def ndbc_old():
    form = "{:%y %m %d %H} {:03} 05.1 {:05.2f} 1013.2"
    directions = np.arange(len(HOURS)) * 7 % 360
    return lines("YY MM DD hh WD  WSPD WVHT  BAR\n", form, HOURS, directions, coded(WAVES, 99))


def ecad(element="RR", values=RAIN):
    top = (
        "EUROPEAN CLIMATE ASSESSMENT & DATASET (ECA&D), file created on 22-01-2021\n"
        "An invented series, 2002. Int. J. of Nothing, 22, 1441-1453.\n\n"
        "FILE FORMAT (MISSING VALUE CODE IS -9999):\n\n01-06 STAID: Station identifier\n"
        f"08-13 SOUID: Source identifier\n15-22 DATE : Date YYYYMMDD\n24-28 {element}   : in 0.1\n"
        f"30-34 Q_{element} : Quality code (0='valid'; 1='suspect'; 9='missing')\n\n"
        "This is the blended series of station HARL, NOWHERE (STAID: 9162).\n"
        "Blended and updated with sources: 522 906260\n\n"
        f"STAID, SOUID,    DATE,   {element}, Q_{element}\n"
    )
    values = coded(values, -9999)
    sources, quality = np.where(DAYS.year < 1995, 522, 906260), [9 * (x == -9999) for x in values]
    return lines(top, "  9162,{:6},{:%Y%m%d},{:5},{:5}", sources, DAYS, values, quality)


def ghcn_by_station(top=""):
    form = (
        "ZZC00991234,{0:%Y%m%d},TMAX,{1},,,7,0700\nZZC00991234,{0:%Y%m%d},TMIN,{2},,,7,0700\n"
        "ZZC00991234,{0:%Y%m%d},PRCP,{3},T,,0,"
    )
    return lines(top, form, DAYS, HEAT, HEAT - 90, RAIN)


def ghcn_search():
    top = '"STATION","NAME","LATITUDE","ELEVATION","DATE","PRCP","PRCP_ATTRIBUTES","SNOW"\n'
    form = '"ZZC00991234","HARL 2 NE, ZZ US","41.2","310.9","{:%Y-%m-%d}","{}",",,7,0700","0.0"'
    return lines(top, form, DAYS, coded(RAIN, ""))


def ghcn_dly():
    rows = []
    for month, days in pd.Series(range(len(DAYS))).groupby(DAYS.strftime("%Y%m")):
        for element, values in (("TMAX", HEAT), ("PRCP", RAIN)):
            cells = "".join(f"{values[day]:5}  6" for day in days) + "-9999   " * (31 - len(days))
            rows.append(f"ZZC00991234{month}{element}{cells}\n")
    return "".join(rows)


def met_office():
    top = (
        "Harl\nLocation: 450900E 207200N, Lat 51.761 Lon -1.262, 63 metres amsl\n"
        "Estimated data is marked with a * after the value.\n"
        "Missing data (more than 2 days missing in month) is marked by  ---.\n"
        "Sunshine from an automatic sensor is marked with a #, and is otherwise from a recorder.\n"
        "   yyyy  mm   tmax    tmin      af    rain     sun\n"
        "              degC    degC    days      mm   hours\n"
    )
    count = np.arange(360)
    stars = np.where(count % 50 == 9, "*", " ")
    sun = ["--- "] * 60 + [f"{50 + i % 90}.5{' #'[int(i > 150)]}" for i in count[60:]]
    remarks = [""] * 200 + ["  Moved to site 2"] + [""] * 150 + ["  Provisional"] * 9
    form = "   {0.year} {0.month:3} {1:6}{2} {3:6.1f}{2} {4:6} {5:7} {6:>8}{7}"
    columns = MONTHS, WARMTH, stars, WARMTH - 7, count % 11, RAIN[:360] / 2, sun, remarks
    return lines(top, form, *columns, end="Site closed\n")


def midas():
    top = (
        "Conventions,G,BADC-CSV,1\ntitle,G,uk-daily-rain-obs\nlocation,G,51.7,-1.2\nheight,G,63,m\n"
        "long_name,prcp_amt,Precipitation amount,mm\ntype,prcp_amt,float\ndata\n"
        "ob_date,id,id_type,version_num,ob_end_ctime,ob_day_cnt,src_id,rec_st_ind,prcp_amt,prcp_amt_q\n"
    )
    form = "{:%Y-%m-%d} 00:00:00,9606,RAIN,1,900,1,99606,{},{},22576"
    return lines(top, form, DAYS, 1001 + RAIN % 2 * 10, coded(RAIN, "NA"), end="end data\n")


USGS = "# ---- WARNING ----\n# Data are provisional.\n#\n#  USGS 09991234 WEND AT HARL\n#\n"


def usgs_daily():
    top = "agency_cd\tsite_no\tdatetime\t149188_00060_00003\t149188_00060_00003_cd\n"
    form = "USGS\t09991234\t{:%Y-%m-%d}\t{}\t{}"
    marks = np.resize(["A", "A", "A:e", "P"], len(DAYS))
    return lines(USGS + top + "5s\t15s\t20d\t14n\t10s\n", form, DAYS, coded(FLOW, "Ice"), marks)


def usgs_peaks():
    top = (
        "agency_cd\tsite_no\tpeak_dt\tpeak_tm\tpeak_va\tpeak_cd\tgage_ht\tgage_ht_cd\tyear_last_pk\n"
        "5s\t15s\t10d\t6s\t8s\t33s\t8s\t27s\t4s\n"
    )
    days = list(FLOOD_DAYS.strftime("%Y-%m-%d"))
    days[0], days[1] = "1971-00-00", days[1][:8] + "00"
    clocks, marks = [""] * 30 + ["04:15"] * 10, np.resize(["", "5", "2,5", "6,C"], 40)
    form = "USGS\t09991234\t{}\t{}\t{}\t{}\t{:.2f}\t\t"
    return lines(USGS + top, form, days, clocks, FLOODS, marks, FLOODS**0.4)


def bom():
    top = (
        "Product code,Bureau of Meteorology station number,Year,Month,Day,"
        "Rainfall amount (millimetres),Period over which rainfall was measured (days),Quality\n"
    )
    return lines(top, "IDCJAC0009,099062,{:%Y,%m,%d},{},1,Y", DAYS, coded(RAIN, ""))


def dwd_hourly():
    form = "       9433;{:%Y%m%d%H};{:5};{:6};eor"
    quality = np.resize([3, 3, 10, 1], len(HOURS))
    return lines("STATIONS_ID;MESS_DATUM;QN_3;   F;eor\n", form, HOURS, quality, coded(WAVES, -999))


def knmi_hourly():
    top = "# SOURCE: INVENTED\n# FH : mean wind (in 0.1 m/s)\n#\n# STN,YYYYMMDD,   HH,   FH\n\n"
    return lines(top, "  960,{:%Y%m%d},{:5},{:5}", HOURS, HOURS.hour + 1, WAVES)


def grdc():
    top = "# Title: GRDC STATION DATA FILE\n# missing values are -999.000\n# DATA\n"
    form = "{:%Y-%m-%d};--:--;{:11.3f}"
    return lines(top + "YYYY-MM-DD;hh:mm; Value\n", form, DAYS, coded(FLOW, -999))


def sea_level_centre():
    return lines("", "{0.year},{0.month},{0.day},{0.hour},{1}", HOURS, coded(WAVES, -32767))


def psmsl():
    years = MONTHS.year + (MONTHS.month - 0.5) / 12
    return lines("", "  {:.4f};{:6}; 0;000", years, coded(WARMTH, -99999))


def tides_and_currents():
    top = '"Date","Time (GMT)","Predicted (m)","Preliminary (m)","Verified (m)"\n'
    form = '"{0:%Y/%m/%d}","{0:%H:%M}","{1:.3f}","-","{2}"'
    return lines(top, form, HOURS, np.sin(np.arange(len(HOURS)) / 1.977), WAVES)


def bodc():
    top = (
        "Port:              P999\nSite:              Harl\nLatitude:          50.10300\n"
        "Start Date:        01JAN1996-00.00.00\nParameter code:    ASLVBG02 = Surface elevation\n"
        "  Cycle    Date      Time    ASLVBG02   Residual\n"
        " Number yyyy mm dd hh mi ssf         f          f\n"
    )
    form = "{:6}) {:%Y/%m/%d %H:%M:%S} {:>10} {:10.4f}"
    return lines(top, form, range(1, len(HOURS) + 1), HOURS, coded(WAVES, "-99.0000N"), WAVES / 9)


def hydat():
    top = "Daily Discharge (m3/s) (PARAM = 1) and Daily Water Level (m) (PARAM = 2)\n"
    form = "09ZZ001,{1},{0:%Y/%m/%d},{2},"
    flows = lines(top + " ID,PARAM,Date,Value,SYM\n", form, DAYS, [1] * len(DAYS), FLOW)
    return flows + lines("", form, DAYS, [2] * len(DAYS), (FLOW**0.4).round(3))


def power():
    top = "-BEGIN HEADER-\nDates: 01/01/1991 through 12/31/1998\nMissing: -999\n-END HEADER-\n"
    form = "{0.year},{0.day_of_year},{1}"
    return lines(top + "YEAR,DOY,PRECTOTCORR\n", form, DAYS, coded(RAIN, -999))


def months_across():
    top = "Harl, mean temperature\nyear    jan    feb    mar    apr    may    jun    jul    aug"
    top += "    sep    oct    nov    dec\n"
    return lines(top, "{}" + "{:7}" * 12, range(1961, 1991), *WARMTH.reshape(30, 12).T)


def days_across():
    rows = np.full((96, 31), -99.99)
    rows[12 * (DAYS.year - 1991) + DAYS.month - 1, DAYS.day - 1] = RAIN
    months = pd.date_range("1991-01-01", periods=96, freq="MS")
    form = "{0.year} {0.month:4}" + "".join(f" {{{j}:7.2f}}" for j in range(1, 32))
    return lines("Daily precipitation, a month to a line\n\n", form, months, *rows.T)


def units_in_cells():
    return lines("date,flow\n", "{:%d/%m/%Y},{} m3/s", FLOOD_DAYS, FLOODS)
