"""Synthetic values in the layouts that agencies and markets publish. The importer knows none of them by name."""

import numpy as np
import pytest

from tests.files.importer.helpers import VALUES, read, rows

DAY, HOUR = ("day", "2019-01-01"), ("hour", "2019-01-01T00:00")
HOUR_UTC = ("hour", "2019-01-01T00:00Z")


def hourly(template, **more):
    return rows(template, minutes=60, **more)


def shuffled(text):
    return "\n".join(np.random.default_rng(2).permutation(text.splitlines())) + "\n"


# name: (text, unit, (step, first)), and optionally the series to choose.
LOOKALIKES = {
    "usgs water data": (
        "x,y,time_series_id,monitoring_location_id,parameter_code,statistic_id,time,value,"
        "unit_of_measure,approval_status,qualifier,last_modified\n"
        + shuffled(
            rows(
                "-77.63,36.46,9a1f,USGS-01,00060,00003,{t:%Y-%m-%d},{v},ft^3/s,Approved,,2025-03-10 "
                "21:{t:%d}:07.123+00:00"
            )
        ),
        "ft3/s",
        DAY,
    ),
    "usgs instantaneous": (
        "# TS parameter Description\n#   7   00060   Discharge, cubic feet per second\n"
        "#   8   00065   Gage height, feet\n"
        "agency_cd\tsite_no\tdatetime\ttz_cd\t7_00060\t7_00060_cd\t8_00065\t8_00065_cd\n"
        "5s\t15s\t20d\t6s\t14n\t10s\t14n\t10s\n"
        + rows("USGS\t01\t{t:%Y-%m-%d %H:%M}\tEST\t{v}\tP\t2.{i}\tP", minutes=15),
        "ft3/s",
        ("15min", "2019-01-01T05:00Z"),
    ),
    "hubeau daily": (
        "code_site;code_station;date_obs_elab;resultat_obs_elab;date_prod;code_statut;libelle_statut;code_methode;"
        "libelle_methode;code_qualification;longitude;latitude;grandeur_hydro_elab\n"
        + rows(
            'K001;K00101;{t:%Y-%m-%d};{v};2023-05-{t:%m}T10:00:00Z;16;"Donnée validée";8;Calculée;20;2.35;48.85;QmJ'
        ),
        None,
        DAY,
    ),
    "hubeau real time": (
        "code_site;code_station;grandeur_hydro;date_debut_serie;date_fin_serie;"
        "statut_serie;date_obs;resultat_obs;longitude\n"
        + hourly("K001;K00101;Q;2019-01-01T00:00:00Z;2019-02-01T00:00:00Z;4;{t:%Y-%m-%dT%H:%M:%S}Z;{v};2.35"),
        None,
        HOUR_UTC,
    ),
    "hydroportail": (
        '"Date (TU)","Valeur (en m³/s)","Statut","Qualification","Méthode","Continuité"\n'
        + rows('"{t:%Y-%m-%d}T00:00:00.000Z","{v}","16","20","8","0"'),
        "m3/s",
        DAY,
    ),
    "smhi flow": (
        "Stationsnamn;StationsId;Stationens latitud\nFORS;2001;68.19\n\n"
        "Parameternamn;Enhet\nVattenföring (Dygn);m³/s\n\n"
        "Datum (svensk sommartid);Vattenföring (Dygn);Kvalitet;;\n"
        + rows("{t:%Y-%m-%d};{v};G;;").replace(";;", ";;;Tidsperiod = 2019-01-01", 3),
        "m3/s",
        DAY,
    ),
    "smhi rain": (
        "Parameternamn;Beskrivning;Enhet\nNederbördsmängd;summa 1 dygn;millimeter\n\n"
        "Tidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd (meter över havet);Latitud\n"
        "1945-01-01 00:00:00;2020-01-01 00:00:00;12.0;59.3\n\n"
        "Från Datum Tid (UTC);Till Datum Tid (UTC);Representativt dygn;Nederbördsmängd;Kvalitet;;Tidsutsnitt:\n"
        + rows("{t:%Y-%m-%d} 06:00:01;{e:%Y-%m-%d} 06:00:00;{t:%Y-%m-%d};{v};G"),
        "mm",
        DAY,
    ),
    "dwd": (
        "STATIONS_ID;MESS_DATUM;QN_3;   F;   D;eor\n" + hourly("       2014;{t:%Y%m%d%H};   10;  {v}; 2{t:%m}0;eor"),
        None,
        HOUR,
        "F",
    ),
    "knmi": (
        "# STN   LON(east)  LAT(north)  ALT(m)  NAME\n# 260   5.180   52.100   1.90   Town\n# YYYYMMDD  : Datum\n"
        "# FG        : Daily mean windspeed (in 0.1 m/s)\n# RH        : Daily precipitation amount (in 0.1 mm)\n"
        "# STN,YYYYMMDD,   FG,   RH\n\n" + rows("  260,{t:%Y%m%d},  {v},   {i}"),
        "0.1 m/s",
        DAY,
    ),
    "knmi hourly": (
        "# FH = Hourly mean wind speed (in 0.1 m/s)\n# STN,YYYYMMDD,   HH,   DD,   FH\n"
        + hourly("260,{t:%Y%m%d},{h},2{t:%d},{v}"),
        "0.1 m/s",
        HOUR,
    ),
    "noaa": (
        '"STATION","NAME","LATITUDE","ELEVATION","DATE","AWND","AWND_ATTRIBUTES"\n'
        + rows('"USW1","TOWN, WA US","47.4","112.8","{t:%Y-%m-%d}","{v}",",,W"'),
        None,
        DAY,
    ),
    "buoy": (
        "#YY  MM DD hh mm WDIR WSPD GST\n#yr  mo dy hr mn degT m/s  m/s\n"
        + hourly("{t:%Y %m %d %H} 50 1{t:%d} {v} 99.0"),
        "m/s",
        ("hour", "2019-01-01T00:50"),
        "WSPD",
    ),
    "grdc": (
        "# Title: STATION DATA FILE\n# missing values are indicated by -999.000\n"
        "# Catchment area (km²): 1200.0\n# Altitude (m ASL): 8.0\n"
        "# Data Set Content:  MEAN DAILY DISCHARGE (Q)\n# Unit of measure:   m³/s\n"
        "#     Value   - original (provided) data\n# DATA\nYYYY-MM-DD;hh:mm; Value\n"
        + rows("{t:%Y-%m-%d};--:--;  {v:9.3f}"),
        "m3/s",
        DAY,
    ),
    "bafu": (
        "Stationsname;Stationsnummer;Parameter;Zeitreihe;Parametereinheit;Gewässer;"
        "Zeitstempel;Zeitpunkt_des_Auftretens;Wert;Freigabestatus\n"
        + rows("Brugg;2016;Abfluss;Tagesmittel;m³/s;Aare;{t:%Y-%m-%d %H:%M:%S};;{v};Freigegeben, validierte Daten"),
        "m3/s",
        DAY,
    ),
    "caiso": (
        "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,OPR_INTERVAL,NODE_ID,"
        "MARKET_RUN_ID,LMP_TYPE,XML_DATA_ITEM,POS,MW,GROUP\n"
        + shuffled(
            hourly(
                "{t:%Y-%m-%dT%H:%M:%S}-00:00,{e:%Y-%m-%dT%H:%M:%S}-00:00,{t:%Y-%m-%d},{h},0,N15,DAM,LMP,LMP_PRC,1,{v},1"
            )
        )
        + hourly(
            "{t:%Y-%m-%dT%H:%M:%S}-00:00,{e:%Y-%m-%dT%H:%M:%S}-00:00,{t:%Y-%m-%d},{h},0,N15,DAM,MCC,CONG_PRC,1,0.{i},2"
        ),
        None,
        HOUR_UTC,
        "LMP_PRC",
    ),
    "aemo": (
        "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE\n"
        + rows("NSW1,{e:%Y/%m/%d %H:%M:%S},7{i}.5,{v},TRADE", minutes=30),
        None,
        ("30min", "2019-01-01T00:00"),
    ),
    "ercot": (
        "Delivery Date,Hour Ending,Repeated Hour Flag,Settlement Point,Settlement Point Price\n"
        + hourly("{t:%m/%d/%Y},{h:02}:00,N,HB_NORTH,{v}"),
        None,
        HOUR,
    ),
    "trading periods": (
        "TradingDate,TradingPeriod,PointOfConnection,Price ($/MWh)\n"
        + "".join(f"2019-01-{i // 48 + 1:02},{i % 48 + 1},BEN,{v}\n" for i, v in enumerate(VALUES[:400])),
        "$/MWh",
        ("30min", "2019-01-01T00:00"),
    ),
    "omie": ("MARGINALPDBC;\n" + hourly("{t:%Y;%m;%d};{h};{v};") + "*\n", None, HOUR),
    "smard": (
        "Datum von;Datum bis;Deutschland/Luxemburg [€/MWh] Originalauflösungen\n"
        + hourly("{t:%d.%m.%Y %H:%M};{e:%d.%m.%Y %H:%M};{c}"),
        "EUR/MWh",
        HOUR,
    ),
    "entsoe quarter hours": (
        '"MTU (CET/CEST)","Area","Sequence","Day-ahead Price (EUR/MWh)","Intraday '
        'Period (CET/CEST)","Intraday Price (EUR/MWh)"\n'
        + rows('"{t:%d/%m/%Y %H:%M:%S} - {e:%d/%m/%Y %H:%M:%S}","BZN|NO5","Without Sequence","{v}","",""', minutes=15),
        "EUR/MWh",
        ("15min", "2018-12-31T23:00Z"),
    ),
    "snotel": (
        "#---\n# Station (1)\n# Montana  SNOTEL Site - 6000 ft\n#\n"
        "Date,Peak Creek (1) Snow Water Equivalent (in) Start of Day Values\n" + rows("{t:%Y-%m-%d},{v}"),
        "in",
        DAY,
    ),
    "cdec": (
        "STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,OBS DATE,VALUE,DATA_FLAG,UNITS\n"
        + rows("TLG,D,8,FNF,{t:%Y%m%d} 0000,{t:%Y%m%d} 0000,{v}, ,CFS"),
        "ft3/s",
        DAY,
    ),
    "environment agency": (
        "measure,dateTime,date,value,completeness,quality,qcode\n"
        + rows(
            "http://example.org/id/1-flow-m-86400-m3s-qualified,{t:%Y-%m-%d}T09:00:00,{t:%Y-%m-%d},{v},Complete,Good,"
        ),
        "m3/s",
        DAY,
    ),
    "water data online": (
        "#Station Name,Creek\n#Station Number,410730\n#Parameter Type Name,Water Course Discharge\n"
        "#Unit Name,cubic meter per second\n#Timestamp,Value,Quality Code,Interpolation Type\n"
        + rows("{t:%Y-%m-%d}T00:00:00.000+10:00,{v},10,603"),
        "m3/s",
        DAY,
        "1",
    ),
    "cehq": (
        "Station:        023402   Rivière - en amont\nBassin versant: 5 820 km²   Régime: Influencé\n"
        "\nStation        Date                Débit (m³/s)   Remarque\n"
        + rows("023402         {t:%Y/%m/%d}          {v:<8}       R").replace(" R\n", "\n", 200),
        "m3/s",
        DAY,
    ),
    "camels": (rows("01013500 {t:%Y %m %d} {v:8.2f} A"), None, DAY),
    "imgw": (rows('" 149180020","TOWN","Odra (1)","{t:%Y}","{t:%m}","{t:%d}",{v}'), None, DAY),
    "logger": (
        '"TOA5","Mast","CR1000"\n"TIMESTAMP","RECORD","WS_Avg"\n"TS","RN","meters/second"\n"","","Avg"\n'
        + rows('"{t:%Y-%m-%d %H:%M:%S}",{i},{v}', minutes=10),
        "m/s",
        ("10min", "2019-01-01T00:00"),
    ),
    "power": (
        "-BEGIN HEADER-\nThe value for missing source data: -999\n"
        "WS50M     Wind Speed at 50 Meters (m/s)\n-END HEADER-\nYEAR,DOY,WS50M\n" + rows("{t:%Y},{t:%j},{v}"),
        "m/s",
        DAY,
    ),
    "pandas": (",date,flow_m3s\n" + rows("{i},{t:%Y-%m-%d},{v}"), "m3/s", DAY),
    "r table": ('"flow_cfs"\n' + rows('"{t:%Y-%m-%d}" {v}'), "ft3/s", DAY),
    "hydstra": (
        "Time,405201,,405201,\nand,141.00,,100.00,\nDate,Discharge (Ml/d),,Level (Metres),\n,Mean,Qual,Mean,Qual\n"
        + rows("09:00:00 {t:%d/%m/%Y},{v},2,1.{i},2"),
        "ML/day",
        DAY,
    ),
    "wsc real time": (
        "ID,Date,Parameter/Paramètre,Value/Valeur,Approval/Approbation\n"
        + hourly("08MG,{t:%Y-%m-%dT%H:%M:%S}Z,47,{v},Provisional"),
        None,
        HOUR_UTC,
    ),
    "ecad": (
        "17-21 FG   : wind speed in 0.1 m/s\n23-27 Q_FG : Quality code\n\n SOUID,    DATE,   FG, Q_FG\n"
        + rows("100522,{t:%Y%m%d},{v},    0"),
        "0.1 m/s",
        DAY,
    ),
    "dws": (
        "POS. 10-18 = Daily avg flow rate in cubic metres/sec 99999.999\n\nDATE     D AVG F/R  QUAL\n"
        + rows("{t:%Y%m%d} {v:9.3f}     1"),
        "m3/s",
        DAY,
    ),
    "waterinfo": (
        "MEETPUNT;EENHEID_CODE;WAARNEMINGDATUM;NUMERIEKEWAARDE;X;Y\n"
        + rows("Town;m3/s;{t:%d-%m-%Y};{c};713748,79;5748949,04"),
        "m3/s",
        DAY,
    ),
    "pjm": (
        "datetime_beginning_utc,pnode_id,type,total_lmp_da,version_nbr\n"
        + hourly("{t:%m/%d/%Y %I:%M:%S %p},1,ZONE,{v},1"),
        None,
        HOUR_UTC,
    ),
    "cedex": ("indroea;fecha;altura;caudal\n" + rows("9002;{t:%d/%m/%Y};1.{i};{v}"), None, DAY),
}


@pytest.mark.parametrize("name", LOOKALIKES)
def test_the_record_comes_back(name):
    text, unit, (step, first), *series = LOOKALIKES[name]
    reading = read(text, series=series)
    assert [question.text for question in reading.questions if question.option != "unit"] == []
    found = reading.chosen[0]
    assert (found.unit and found.unit.text, found.step, found.span[0]) == (unit, step, first)
    np.testing.assert_array_equal(found.values, VALUES[:400])
