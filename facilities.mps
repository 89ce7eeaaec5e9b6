*SENSE:Minimize
NAME          facilities
ROWS
 N  OBJ
 E  served_0
 L  only_if_open_0_0
 L  only_if_open_1_0
 L  only_if_open_2_0
 L  only_if_open_3_0
 L  only_if_open_4_0
 L  only_if_open_5_0
 L  only_if_open_6_0
 L  only_if_open_7_0
 L  only_if_open_8_0
 L  only_if_open_9_0
 L  only_if_open_10_0
 L  only_if_open_11_0
 E  served_1
 L  only_if_open_0_1
 L  only_if_open_1_1
 L  only_if_open_2_1
 L  only_if_open_3_1
 L  only_if_open_4_1
 L  only_if_open_5_1
 L  only_if_open_6_1
 L  only_if_open_7_1
 L  only_if_open_8_1
 L  only_if_open_9_1
 L  only_if_open_10_1
 L  only_if_open_11_1
 E  served_2
 L  only_if_open_0_2
 L  only_if_open_1_2
 L  only_if_open_2_2
 L  only_if_open_3_2
 L  only_if_open_4_2
 L  only_if_open_5_2
 L  only_if_open_6_2
 L  only_if_open_7_2
 L  only_if_open_8_2
 L  only_if_open_9_2
 L  only_if_open_10_2
 L  only_if_open_11_2
 E  served_3
 L  only_if_open_0_3
 L  only_if_open_1_3
 L  only_if_open_2_3
 L  only_if_open_3_3
 L  only_if_open_4_3
 L  only_if_open_5_3
 L  only_if_open_6_3
 L  only_if_open_7_3
 L  only_if_open_8_3
 L  only_if_open_9_3
 L  only_if_open_10_3
 L  only_if_open_11_3
 E  served_4
 L  only_if_open_0_4
 L  only_if_open_1_4
 L  only_if_open_2_4
 L  only_if_open_3_4
 L  only_if_open_4_4
 L  only_if_open_5_4
 L  only_if_open_6_4
 L  only_if_open_7_4
 L  only_if_open_8_4
 L  only_if_open_9_4
 L  only_if_open_10_4
 L  only_if_open_11_4
 E  served_5
 L  only_if_open_0_5
 L  only_if_open_1_5
 L  only_if_open_2_5
 L  only_if_open_3_5
 L  only_if_open_4_5
 L  only_if_open_5_5
 L  only_if_open_6_5
 L  only_if_open_7_5
 L  only_if_open_8_5
 L  only_if_open_9_5
 L  only_if_open_10_5
 L  only_if_open_11_5
 E  served_6
 L  only_if_open_0_6
 L  only_if_open_1_6
 L  only_if_open_2_6
 L  only_if_open_3_6
 L  only_if_open_4_6
 L  only_if_open_5_6
 L  only_if_open_6_6
 L  only_if_open_7_6
 L  only_if_open_8_6
 L  only_if_open_9_6
 L  only_if_open_10_6
 L  only_if_open_11_6
 E  served_7
 L  only_if_open_0_7
 L  only_if_open_1_7
 L  only_if_open_2_7
 L  only_if_open_3_7
 L  only_if_open_4_7
 L  only_if_open_5_7
 L  only_if_open_6_7
 L  only_if_open_7_7
 L  only_if_open_8_7
 L  only_if_open_9_7
 L  only_if_open_10_7
 L  only_if_open_11_7
 E  served_8
 L  only_if_open_0_8
 L  only_if_open_1_8
 L  only_if_open_2_8
 L  only_if_open_3_8
 L  only_if_open_4_8
 L  only_if_open_5_8
 L  only_if_open_6_8
 L  only_if_open_7_8
 L  only_if_open_8_8
 L  only_if_open_9_8
 L  only_if_open_10_8
 L  only_if_open_11_8
 E  served_9
 L  only_if_open_0_9
 L  only_if_open_1_9
 L  only_if_open_2_9
 L  only_if_open_3_9
 L  only_if_open_4_9
 L  only_if_open_5_9
 L  only_if_open_6_9
 L  only_if_open_7_9
 L  only_if_open_8_9
 L  only_if_open_9_9
 L  only_if_open_10_9
 L  only_if_open_11_9
 E  served_10
 L  only_if_open_0_10
 L  only_if_open_1_10
 L  only_if_open_2_10
 L  only_if_open_3_10
 L  only_if_open_4_10
 L  only_if_open_5_10
 L  only_if_open_6_10
 L  only_if_open_7_10
 L  only_if_open_8_10
 L  only_if_open_9_10
 L  only_if_open_10_10
 L  only_if_open_11_10
 E  served_11
 L  only_if_open_0_11
 L  only_if_open_1_11
 L  only_if_open_2_11
 L  only_if_open_3_11
 L  only_if_open_4_11
 L  only_if_open_5_11
 L  only_if_open_6_11
 L  only_if_open_7_11
 L  only_if_open_8_11
 L  only_if_open_9_11
 L  only_if_open_10_11
 L  only_if_open_11_11
 E  served_12
 L  only_if_open_0_12
 L  only_if_open_1_12
 L  only_if_open_2_12
 L  only_if_open_3_12
 L  only_if_open_4_12
 L  only_if_open_5_12
 L  only_if_open_6_12
 L  only_if_open_7_12
 L  only_if_open_8_12
 L  only_if_open_9_12
 L  only_if_open_10_12
 L  only_if_open_11_12
 E  served_13
 L  only_if_open_0_13
 L  only_if_open_1_13
 L  only_if_open_2_13
 L  only_if_open_3_13
 L  only_if_open_4_13
 L  only_if_open_5_13
 L  only_if_open_6_13
 L  only_if_open_7_13
 L  only_if_open_8_13
 L  only_if_open_9_13
 L  only_if_open_10_13
 L  only_if_open_11_13
 E  served_14
 L  only_if_open_0_14
 L  only_if_open_1_14
 L  only_if_open_2_14
 L  only_if_open_3_14
 L  only_if_open_4_14
 L  only_if_open_5_14
 L  only_if_open_6_14
 L  only_if_open_7_14
 L  only_if_open_8_14
 L  only_if_open_9_14
 L  only_if_open_10_14
 L  only_if_open_11_14
 E  served_15
 L  only_if_open_0_15
 L  only_if_open_1_15
 L  only_if_open_2_15
 L  only_if_open_3_15
 L  only_if_open_4_15
 L  only_if_open_5_15
 L  only_if_open_6_15
 L  only_if_open_7_15
 L  only_if_open_8_15
 L  only_if_open_9_15
 L  only_if_open_10_15
 L  only_if_open_11_15
 E  served_16
 L  only_if_open_0_16
 L  only_if_open_1_16
 L  only_if_open_2_16
 L  only_if_open_3_16
 L  only_if_open_4_16
 L  only_if_open_5_16
 L  only_if_open_6_16
 L  only_if_open_7_16
 L  only_if_open_8_16
 L  only_if_open_9_16
 L  only_if_open_10_16
 L  only_if_open_11_16
 E  served_17
 L  only_if_open_0_17
 L  only_if_open_1_17
 L  only_if_open_2_17
 L  only_if_open_3_17
 L  only_if_open_4_17
 L  only_if_open_5_17
 L  only_if_open_6_17
 L  only_if_open_7_17
 L  only_if_open_8_17
 L  only_if_open_9_17
 L  only_if_open_10_17
 L  only_if_open_11_17
 E  served_18
 L  only_if_open_0_18
 L  only_if_open_1_18
 L  only_if_open_2_18
 L  only_if_open_3_18
 L  only_if_open_4_18
 L  only_if_open_5_18
 L  only_if_open_6_18
 L  only_if_open_7_18
 L  only_if_open_8_18
 L  only_if_open_9_18
 L  only_if_open_10_18
 L  only_if_open_11_18
 E  served_19
 L  only_if_open_0_19
 L  only_if_open_1_19
 L  only_if_open_2_19
 L  only_if_open_3_19
 L  only_if_open_4_19
 L  only_if_open_5_19
 L  only_if_open_6_19
 L  only_if_open_7_19
 L  only_if_open_8_19
 L  only_if_open_9_19
 L  only_if_open_10_19
 L  only_if_open_11_19
 E  served_20
 L  only_if_open_0_20
 L  only_if_open_1_20
 L  only_if_open_2_20
 L  only_if_open_3_20
 L  only_if_open_4_20
 L  only_if_open_5_20
 L  only_if_open_6_20
 L  only_if_open_7_20
 L  only_if_open_8_20
 L  only_if_open_9_20
 L  only_if_open_10_20
 L  only_if_open_11_20
 E  served_21
 L  only_if_open_0_21
 L  only_if_open_1_21
 L  only_if_open_2_21
 L  only_if_open_3_21
 L  only_if_open_4_21
 L  only_if_open_5_21
 L  only_if_open_6_21
 L  only_if_open_7_21
 L  only_if_open_8_21
 L  only_if_open_9_21
 L  only_if_open_10_21
 L  only_if_open_11_21
 E  served_22
 L  only_if_open_0_22
 L  only_if_open_1_22
 L  only_if_open_2_22
 L  only_if_open_3_22
 L  only_if_open_4_22
 L  only_if_open_5_22
 L  only_if_open_6_22
 L  only_if_open_7_22
 L  only_if_open_8_22
 L  only_if_open_9_22
 L  only_if_open_10_22
 L  only_if_open_11_22
 E  served_23
 L  only_if_open_0_23
 L  only_if_open_1_23
 L  only_if_open_2_23
 L  only_if_open_3_23
 L  only_if_open_4_23
 L  only_if_open_5_23
 L  only_if_open_6_23
 L  only_if_open_7_23
 L  only_if_open_8_23
 L  only_if_open_9_23
 L  only_if_open_10_23
 L  only_if_open_11_23
 E  served_24
 L  only_if_open_0_24
 L  only_if_open_1_24
 L  only_if_open_2_24
 L  only_if_open_3_24
 L  only_if_open_4_24
 L  only_if_open_5_24
 L  only_if_open_6_24
 L  only_if_open_7_24
 L  only_if_open_8_24
 L  only_if_open_9_24
 L  only_if_open_10_24
 L  only_if_open_11_24
 E  served_25
 L  only_if_open_0_25
 L  only_if_open_1_25
 L  only_if_open_2_25
 L  only_if_open_3_25
 L  only_if_open_4_25
 L  only_if_open_5_25
 L  only_if_open_6_25
 L  only_if_open_7_25
 L  only_if_open_8_25
 L  only_if_open_9_25
 L  only_if_open_10_25
 L  only_if_open_11_25
 E  served_26
 L  only_if_open_0_26
 L  only_if_open_1_26
 L  only_if_open_2_26
 L  only_if_open_3_26
 L  only_if_open_4_26
 L  only_if_open_5_26
 L  only_if_open_6_26
 L  only_if_open_7_26
 L  only_if_open_8_26
 L  only_if_open_9_26
 L  only_if_open_10_26
 L  only_if_open_11_26
 E  served_27
 L  only_if_open_0_27
 L  only_if_open_1_27
 L  only_if_open_2_27
 L  only_if_open_3_27
 L  only_if_open_4_27
 L  only_if_open_5_27
 L  only_if_open_6_27
 L  only_if_open_7_27
 L  only_if_open_8_27
 L  only_if_open_9_27
 L  only_if_open_10_27
 L  only_if_open_11_27
 E  served_28
 L  only_if_open_0_28
 L  only_if_open_1_28
 L  only_if_open_2_28
 L  only_if_open_3_28
 L  only_if_open_4_28
 L  only_if_open_5_28
 L  only_if_open_6_28
 L  only_if_open_7_28
 L  only_if_open_8_28
 L  only_if_open_9_28
 L  only_if_open_10_28
 L  only_if_open_11_28
 E  served_29
 L  only_if_open_0_29
 L  only_if_open_1_29
 L  only_if_open_2_29
 L  only_if_open_3_29
 L  only_if_open_4_29
 L  only_if_open_5_29
 L  only_if_open_6_29
 L  only_if_open_7_29
 L  only_if_open_8_29
 L  only_if_open_9_29
 L  only_if_open_10_29
 L  only_if_open_11_29
 E  served_30
 L  only_if_open_0_30
 L  only_if_open_1_30
 L  only_if_open_2_30
 L  only_if_open_3_30
 L  only_if_open_4_30
 L  only_if_open_5_30
 L  only_if_open_6_30
 L  only_if_open_7_30
 L  only_if_open_8_30
 L  only_if_open_9_30
 L  only_if_open_10_30
 L  only_if_open_11_30
 E  served_31
 L  only_if_open_0_31
 L  only_if_open_1_31
 L  only_if_open_2_31
 L  only_if_open_3_31
 L  only_if_open_4_31
 L  only_if_open_5_31
 L  only_if_open_6_31
 L  only_if_open_7_31
 L  only_if_open_8_31
 L  only_if_open_9_31
 L  only_if_open_10_31
 L  only_if_open_11_31
 E  served_32
 L  only_if_open_0_32
 L  only_if_open_1_32
 L  only_if_open_2_32
 L  only_if_open_3_32
 L  only_if_open_4_32
 L  only_if_open_5_32
 L  only_if_open_6_32
 L  only_if_open_7_32
 L  only_if_open_8_32
 L  only_if_open_9_32
 L  only_if_open_10_32
 L  only_if_open_11_32
 E  served_33
 L  only_if_open_0_33
 L  only_if_open_1_33
 L  only_if_open_2_33
 L  only_if_open_3_33
 L  only_if_open_4_33
 L  only_if_open_5_33
 L  only_if_open_6_33
 L  only_if_open_7_33
 L  only_if_open_8_33
 L  only_if_open_9_33
 L  only_if_open_10_33
 L  only_if_open_11_33
 E  served_34
 L  only_if_open_0_34
 L  only_if_open_1_34
 L  only_if_open_2_34
 L  only_if_open_3_34
 L  only_if_open_4_34
 L  only_if_open_5_34
 L  only_if_open_6_34
 L  only_if_open_7_34
 L  only_if_open_8_34
 L  only_if_open_9_34
 L  only_if_open_10_34
 L  only_if_open_11_34
 E  served_35
 L  only_if_open_0_35
 L  only_if_open_1_35
 L  only_if_open_2_35
 L  only_if_open_3_35
 L  only_if_open_4_35
 L  only_if_open_5_35
 L  only_if_open_6_35
 L  only_if_open_7_35
 L  only_if_open_8_35
 L  only_if_open_9_35
 L  only_if_open_10_35
 L  only_if_open_11_35
 E  served_36
 L  only_if_open_0_36
 L  only_if_open_1_36
 L  only_if_open_2_36
 L  only_if_open_3_36
 L  only_if_open_4_36
 L  only_if_open_5_36
 L  only_if_open_6_36
 L  only_if_open_7_36
 L  only_if_open_8_36
 L  only_if_open_9_36
 L  only_if_open_10_36
 L  only_if_open_11_36
 E  served_37
 L  only_if_open_0_37
 L  only_if_open_1_37
 L  only_if_open_2_37
 L  only_if_open_3_37
 L  only_if_open_4_37
 L  only_if_open_5_37
 L  only_if_open_6_37
 L  only_if_open_7_37
 L  only_if_open_8_37
 L  only_if_open_9_37
 L  only_if_open_10_37
 L  only_if_open_11_37
 E  served_38
 L  only_if_open_0_38
 L  only_if_open_1_38
 L  only_if_open_2_38
 L  only_if_open_3_38
 L  only_if_open_4_38
 L  only_if_open_5_38
 L  only_if_open_6_38
 L  only_if_open_7_38
 L  only_if_open_8_38
 L  only_if_open_9_38
 L  only_if_open_10_38
 L  only_if_open_11_38
 E  served_39
 L  only_if_open_0_39
 L  only_if_open_1_39
 L  only_if_open_2_39
 L  only_if_open_3_39
 L  only_if_open_4_39
 L  only_if_open_5_39
 L  only_if_open_6_39
 L  only_if_open_7_39
 L  only_if_open_8_39
 L  only_if_open_9_39
 L  only_if_open_10_39
 L  only_if_open_11_39
COLUMNS
    MARK      'MARKER'                 'INTORG'
    open_0    only_if_open_0_0  -1.000000000000e+00
    open_0    only_if_open_0_1  -1.000000000000e+00
    open_0    only_if_open_0_2  -1.000000000000e+00
    open_0    only_if_open_0_3  -1.000000000000e+00
    open_0    only_if_open_0_4  -1.000000000000e+00
    open_0    only_if_open_0_5  -1.000000000000e+00
    open_0    only_if_open_0_6  -1.000000000000e+00
    open_0    only_if_open_0_7  -1.000000000000e+00
    open_0    only_if_open_0_8  -1.000000000000e+00
    open_0    only_if_open_0_9  -1.000000000000e+00
    open_0    only_if_open_0_10  -1.000000000000e+00
    open_0    only_if_open_0_11  -1.000000000000e+00
    open_0    only_if_open_0_12  -1.000000000000e+00
    open_0    only_if_open_0_13  -1.000000000000e+00
    open_0    only_if_open_0_14  -1.000000000000e+00
    open_0    only_if_open_0_15  -1.000000000000e+00
    open_0    only_if_open_0_16  -1.000000000000e+00
    open_0    only_if_open_0_17  -1.000000000000e+00
    open_0    only_if_open_0_18  -1.000000000000e+00
    open_0    only_if_open_0_19  -1.000000000000e+00
    open_0    only_if_open_0_20  -1.000000000000e+00
    open_0    only_if_open_0_21  -1.000000000000e+00
    open_0    only_if_open_0_22  -1.000000000000e+00
    open_0    only_if_open_0_23  -1.000000000000e+00
    open_0    only_if_open_0_24  -1.000000000000e+00
    open_0    only_if_open_0_25  -1.000000000000e+00
    open_0    only_if_open_0_26  -1.000000000000e+00
    open_0    only_if_open_0_27  -1.000000000000e+00
    open_0    only_if_open_0_28  -1.000000000000e+00
    open_0    only_if_open_0_29  -1.000000000000e+00
    open_0    only_if_open_0_30  -1.000000000000e+00
    open_0    only_if_open_0_31  -1.000000000000e+00
    open_0    only_if_open_0_32  -1.000000000000e+00
    open_0    only_if_open_0_33  -1.000000000000e+00
    open_0    only_if_open_0_34  -1.000000000000e+00
    open_0    only_if_open_0_35  -1.000000000000e+00
    open_0    only_if_open_0_36  -1.000000000000e+00
    open_0    only_if_open_0_37  -1.000000000000e+00
    open_0    only_if_open_0_38  -1.000000000000e+00
    open_0    only_if_open_0_39  -1.000000000000e+00
    open_0    OBJ        1.636961687321e+02
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    open_1    only_if_open_1_0  -1.000000000000e+00
    open_1    only_if_open_1_1  -1.000000000000e+00
    open_1    only_if_open_1_2  -1.000000000000e+00
    open_1    only_if_open_1_3  -1.000000000000e+00
    open_1    only_if_open_1_4  -1.000000000000e+00
    open_1    only_if_open_1_5  -1.000000000000e+00
    open_1    only_if_open_1_6  -1.000000000000e+00
    open_1    only_if_open_1_7  -1.000000000000e+00
    open_1    only_if_open_1_8  -1.000000000000e+00
    open_1    only_if_open_1_9  -1.000000000000e+00
    open_1    only_if_open_1_10  -1.000000000000e+00
    open_1    only_if_open_1_11  -1.000000000000e+00
    open_1    only_if_open_1_12  -1.000000000000e+00
    open_1    only_if_open_1_13  -1.000000000000e+00
    open_1    only_if_open_1_14  -1.000000000000e+00
    open_1    only_if_open_1_15  -1.000000000000e+00
    open_1    only_if_open_1_16  -1.000000000000e+00
    open_1    only_if_open_1_17  -1.000000000000e+00
    open_1    only_if_open_1_18  -1.000000000000e+00
    open_1    only_if_open_1_19  -1.000000000000e+00
    open_1    only_if_open_1_20  -1.000000000000e+00
    open_1    only_if_open_1_21  -1.000000000000e+00
    open_1    only_if_open_1_22  -1.000000000000e+00
    open_1    only_if_open_1_23  -1.000000000000e+00
    open_1    only_if_open_1_24  -1.000000000000e+00
    open_1    only_if_open_1_25  -1.000000000000e+00
    open_1    only_if_open_1_26  -1.000000000000e+00
    open_1    only_if_open_1_27  -1.000000000000e+00
    open_1    only_if_open_1_28  -1.000000000000e+00
    open_1    only_if_open_1_29  -1.000000000000e+00
    open_1    only_if_open_1_30  -1.000000000000e+00
    open_1    only_if_open_1_31  -1.000000000000e+00
    open_1    only_if_open_1_32  -1.000000000000e+00
    open_1    only_if_open_1_33  -1.000000000000e+00
    open_1    only_if_open_1_34  -1.000000000000e+00
    open_1    only_if_open_1_35  -1.000000000000e+00
    open_1    only_if_open_1_36  -1.000000000000e+00
    open_1    only_if_open_1_37  -1.000000000000e+00
    open_1    only_if_open_1_38  -1.000000000000e+00
    open_1    only_if_open_1_39  -1.000000000000e+00
    open_1    OBJ        1.269786713764e+02
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    open_10   only_if_open_10_0  -1.000000000000e+00
    open_10   only_if_open_10_1  -1.000000000000e+00
    open_10   only_if_open_10_2  -1.000000000000e+00
    open_10   only_if_open_10_3  -1.000000000000e+00
    open_10   only_if_open_10_4  -1.000000000000e+00
    open_10   only_if_open_10_5  -1.000000000000e+00
    open_10   only_if_open_10_6  -1.000000000000e+00
    open_10   only_if_open_10_7  -1.000000000000e+00
    open_10   only_if_open_10_8  -1.000000000000e+00
    open_10   only_if_open_10_9  -1.000000000000e+00
    open_10   only_if_open_10_10  -1.000000000000e+00
    open_10   only_if_open_10_11  -1.000000000000e+00
    open_10   only_if_open_10_12  -1.000000000000e+00
    open_10   only_if_open_10_13  -1.000000000000e+00
    open_10   only_if_open_10_14  -1.000000000000e+00
    open_10   only_if_open_10_15  -1.000000000000e+00
    open_10   only_if_open_10_16  -1.000000000000e+00
    open_10   only_if_open_10_17  -1.000000000000e+00
    open_10   only_if_open_10_18  -1.000000000000e+00
    open_10   only_if_open_10_19  -1.000000000000e+00
    open_10   only_if_open_10_20  -1.000000000000e+00
    open_10   only_if_open_10_21  -1.000000000000e+00
    open_10   only_if_open_10_22  -1.000000000000e+00
    open_10   only_if_open_10_23  -1.000000000000e+00
    open_10   only_if_open_10_24  -1.000000000000e+00
    open_10   only_if_open_10_25  -1.000000000000e+00
    open_10   only_if_open_10_26  -1.000000000000e+00
    open_10   only_if_open_10_27  -1.000000000000e+00
    open_10   only_if_open_10_28  -1.000000000000e+00
    open_10   only_if_open_10_29  -1.000000000000e+00
    open_10   only_if_open_10_30  -1.000000000000e+00
    open_10   only_if_open_10_31  -1.000000000000e+00
    open_10   only_if_open_10_32  -1.000000000000e+00
    open_10   only_if_open_10_33  -1.000000000000e+00
    open_10   only_if_open_10_34  -1.000000000000e+00
    open_10   only_if_open_10_35  -1.000000000000e+00
    open_10   only_if_open_10_36  -1.000000000000e+00
    open_10   only_if_open_10_37  -1.000000000000e+00
    open_10   only_if_open_10_38  -1.000000000000e+00
    open_10   only_if_open_10_39  -1.000000000000e+00
    open_10   OBJ        1.815853554122e+02
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    open_11   only_if_open_11_0  -1.000000000000e+00
    open_11   only_if_open_11_1  -1.000000000000e+00
    open_11   only_if_open_11_2  -1.000000000000e+00
    open_11   only_if_open_11_3  -1.000000000000e+00
    open_11   only_if_open_11_4  -1.000000000000e+00
    open_11   only_if_open_11_5  -1.000000000000e+00
    open_11   only_if_open_11_6  -1.000000000000e+00
    open_11   only_if_open_11_7  -1.000000000000e+00
    open_11   only_if_open_11_8  -1.000000000000e+00
    open_11   only_if_open_11_9  -1.000000000000e+00
    open_11   only_if_open_11_10  -1.000000000000e+00
    open_11   only_if_open_11_11  -1.000000000000e+00
    open_11   only_if_open_11_12  -1.000000000000e+00
    open_11   only_if_open_11_13  -1.000000000000e+00
    open_11   only_if_open_11_14  -1.000000000000e+00
    open_11   only_if_open_11_15  -1.000000000000e+00
    open_11   only_if_open_11_16  -1.000000000000e+00
    open_11   only_if_open_11_17  -1.000000000000e+00
    open_11   only_if_open_11_18  -1.000000000000e+00
    open_11   only_if_open_11_19  -1.000000000000e+00
    open_11   only_if_open_11_20  -1.000000000000e+00
    open_11   only_if_open_11_21  -1.000000000000e+00
    open_11   only_if_open_11_22  -1.000000000000e+00
    open_11   only_if_open_11_23  -1.000000000000e+00
    open_11   only_if_open_11_24  -1.000000000000e+00
    open_11   only_if_open_11_25  -1.000000000000e+00
    open_11   only_if_open_11_26  -1.000000000000e+00
    open_11   only_if_open_11_27  -1.000000000000e+00
    open_11   only_if_open_11_28  -1.000000000000e+00
    open_11   only_if_open_11_29  -1.000000000000e+00
    open_11   only_if_open_11_30  -1.000000000000e+00
    open_11   only_if_open_11_31  -1.000000000000e+00
    open_11   only_if_open_11_32  -1.000000000000e+00
    open_11   only_if_open_11_33  -1.000000000000e+00
    open_11   only_if_open_11_34  -1.000000000000e+00
    open_11   only_if_open_11_35  -1.000000000000e+00
    open_11   only_if_open_11_36  -1.000000000000e+00
    open_11   only_if_open_11_37  -1.000000000000e+00
    open_11   only_if_open_11_38  -1.000000000000e+00
    open_11   only_if_open_11_39  -1.000000000000e+00
    open_11   OBJ        1.002738500170e+02
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    open_2    only_if_open_2_0  -1.000000000000e+00
    open_2    only_if_open_2_1  -1.000000000000e+00
    open_2    only_if_open_2_2  -1.000000000000e+00
    open_2    only_if_open_2_3  -1.000000000000e+00
    open_2    only_if_open_2_4  -1.000000000000e+00
    open_2    only_if_open_2_5  -1.000000000000e+00
    open_2    only_if_open_2_6  -1.000000000000e+00
    open_2    only_if_open_2_7  -1.000000000000e+00
    open_2    only_if_open_2_8  -1.000000000000e+00
    open_2    only_if_open_2_9  -1.000000000000e+00
    open_2    only_if_open_2_10  -1.000000000000e+00
    open_2    only_if_open_2_11  -1.000000000000e+00
    open_2    only_if_open_2_12  -1.000000000000e+00
    open_2    only_if_open_2_13  -1.000000000000e+00
    open_2    only_if_open_2_14  -1.000000000000e+00
    open_2    only_if_open_2_15  -1.000000000000e+00
    open_2    only_if_open_2_16  -1.000000000000e+00
    open_2    only_if_open_2_17  -1.000000000000e+00
    open_2    only_if_open_2_18  -1.000000000000e+00
    open_2    only_if_open_2_19  -1.000000000000e+00
    open_2    only_if_open_2_20  -1.000000000000e+00
    open_2    only_if_open_2_21  -1.000000000000e+00
    open_2    only_if_open_2_22  -1.000000000000e+00
    open_2    only_if_open_2_23  -1.000000000000e+00
    open_2    only_if_open_2_24  -1.000000000000e+00
    open_2    only_if_open_2_25  -1.000000000000e+00
    open_2    only_if_open_2_26  -1.000000000000e+00
    open_2    only_if_open_2_27  -1.000000000000e+00
    open_2    only_if_open_2_28  -1.000000000000e+00
    open_2    only_if_open_2_29  -1.000000000000e+00
    open_2    only_if_open_2_30  -1.000000000000e+00
    open_2    only_if_open_2_31  -1.000000000000e+00
    open_2    only_if_open_2_32  -1.000000000000e+00
    open_2    only_if_open_2_33  -1.000000000000e+00
    open_2    only_if_open_2_34  -1.000000000000e+00
    open_2    only_if_open_2_35  -1.000000000000e+00
    open_2    only_if_open_2_36  -1.000000000000e+00
    open_2    only_if_open_2_37  -1.000000000000e+00
    open_2    only_if_open_2_38  -1.000000000000e+00
    open_2    only_if_open_2_39  -1.000000000000e+00
    open_2    OBJ        1.040973523936e+02
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    open_3    only_if_open_3_0  -1.000000000000e+00
    open_3    only_if_open_3_1  -1.000000000000e+00
    open_3    only_if_open_3_2  -1.000000000000e+00
    open_3    only_if_open_3_3  -1.000000000000e+00
    open_3    only_if_open_3_4  -1.000000000000e+00
    open_3    only_if_open_3_5  -1.000000000000e+00
    open_3    only_if_open_3_6  -1.000000000000e+00
    open_3    only_if_open_3_7  -1.000000000000e+00
    open_3    only_if_open_3_8  -1.000000000000e+00
    open_3    only_if_open_3_9  -1.000000000000e+00
    open_3    only_if_open_3_10  -1.000000000000e+00
    open_3    only_if_open_3_11  -1.000000000000e+00
    open_3    only_if_open_3_12  -1.000000000000e+00
    open_3    only_if_open_3_13  -1.000000000000e+00
    open_3    only_if_open_3_14  -1.000000000000e+00
    open_3    only_if_open_3_15  -1.000000000000e+00
    open_3    only_if_open_3_16  -1.000000000000e+00
    open_3    only_if_open_3_17  -1.000000000000e+00
    open_3    only_if_open_3_18  -1.000000000000e+00
    open_3    only_if_open_3_19  -1.000000000000e+00
    open_3    only_if_open_3_20  -1.000000000000e+00
    open_3    only_if_open_3_21  -1.000000000000e+00
    open_3    only_if_open_3_22  -1.000000000000e+00
    open_3    only_if_open_3_23  -1.000000000000e+00
    open_3    only_if_open_3_24  -1.000000000000e+00
    open_3    only_if_open_3_25  -1.000000000000e+00
    open_3    only_if_open_3_26  -1.000000000000e+00
    open_3    only_if_open_3_27  -1.000000000000e+00
    open_3    only_if_open_3_28  -1.000000000000e+00
    open_3    only_if_open_3_29  -1.000000000000e+00
    open_3    only_if_open_3_30  -1.000000000000e+00
    open_3    only_if_open_3_31  -1.000000000000e+00
    open_3    only_if_open_3_32  -1.000000000000e+00
    open_3    only_if_open_3_33  -1.000000000000e+00
    open_3    only_if_open_3_34  -1.000000000000e+00
    open_3    only_if_open_3_35  -1.000000000000e+00
    open_3    only_if_open_3_36  -1.000000000000e+00
    open_3    only_if_open_3_37  -1.000000000000e+00
    open_3    only_if_open_3_38  -1.000000000000e+00
    open_3    only_if_open_3_39  -1.000000000000e+00
    open_3    OBJ        1.016527635529e+02
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    open_4    only_if_open_4_0  -1.000000000000e+00
    open_4    only_if_open_4_1  -1.000000000000e+00
    open_4    only_if_open_4_2  -1.000000000000e+00
    open_4    only_if_open_4_3  -1.000000000000e+00
    open_4    only_if_open_4_4  -1.000000000000e+00
    open_4    only_if_open_4_5  -1.000000000000e+00
    open_4    only_if_open_4_6  -1.000000000000e+00
    open_4    only_if_open_4_7  -1.000000000000e+00
    open_4    only_if_open_4_8  -1.000000000000e+00
    open_4    only_if_open_4_9  -1.000000000000e+00
    open_4    only_if_open_4_10  -1.000000000000e+00
    open_4    only_if_open_4_11  -1.000000000000e+00
    open_4    only_if_open_4_12  -1.000000000000e+00
    open_4    only_if_open_4_13  -1.000000000000e+00
    open_4    only_if_open_4_14  -1.000000000000e+00
    open_4    only_if_open_4_15  -1.000000000000e+00
    open_4    only_if_open_4_16  -1.000000000000e+00
    open_4    only_if_open_4_17  -1.000000000000e+00
    open_4    only_if_open_4_18  -1.000000000000e+00
    open_4    only_if_open_4_19  -1.000000000000e+00
    open_4    only_if_open_4_20  -1.000000000000e+00
    open_4    only_if_open_4_21  -1.000000000000e+00
    open_4    only_if_open_4_22  -1.000000000000e+00
    open_4    only_if_open_4_23  -1.000000000000e+00
    open_4    only_if_open_4_24  -1.000000000000e+00
    open_4    only_if_open_4_25  -1.000000000000e+00
    open_4    only_if_open_4_26  -1.000000000000e+00
    open_4    only_if_open_4_27  -1.000000000000e+00
    open_4    only_if_open_4_28  -1.000000000000e+00
    open_4    only_if_open_4_29  -1.000000000000e+00
    open_4    only_if_open_4_30  -1.000000000000e+00
    open_4    only_if_open_4_31  -1.000000000000e+00
    open_4    only_if_open_4_32  -1.000000000000e+00
    open_4    only_if_open_4_33  -1.000000000000e+00
    open_4    only_if_open_4_34  -1.000000000000e+00
    open_4    only_if_open_4_35  -1.000000000000e+00
    open_4    only_if_open_4_36  -1.000000000000e+00
    open_4    only_if_open_4_37  -1.000000000000e+00
    open_4    only_if_open_4_38  -1.000000000000e+00
    open_4    only_if_open_4_39  -1.000000000000e+00
    open_4    OBJ        1.813270239200e+02
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    open_5    only_if_open_5_0  -1.000000000000e+00
    open_5    only_if_open_5_1  -1.000000000000e+00
    open_5    only_if_open_5_2  -1.000000000000e+00
    open_5    only_if_open_5_3  -1.000000000000e+00
    open_5    only_if_open_5_4  -1.000000000000e+00
    open_5    only_if_open_5_5  -1.000000000000e+00
    open_5    only_if_open_5_6  -1.000000000000e+00
    open_5    only_if_open_5_7  -1.000000000000e+00
    open_5    only_if_open_5_8  -1.000000000000e+00
    open_5    only_if_open_5_9  -1.000000000000e+00
    open_5    only_if_open_5_10  -1.000000000000e+00
    open_5    only_if_open_5_11  -1.000000000000e+00
    open_5    only_if_open_5_12  -1.000000000000e+00
    open_5    only_if_open_5_13  -1.000000000000e+00
    open_5    only_if_open_5_14  -1.000000000000e+00
    open_5    only_if_open_5_15  -1.000000000000e+00
    open_5    only_if_open_5_16  -1.000000000000e+00
    open_5    only_if_open_5_17  -1.000000000000e+00
    open_5    only_if_open_5_18  -1.000000000000e+00
    open_5    only_if_open_5_19  -1.000000000000e+00
    open_5    only_if_open_5_20  -1.000000000000e+00
    open_5    only_if_open_5_21  -1.000000000000e+00
    open_5    only_if_open_5_22  -1.000000000000e+00
    open_5    only_if_open_5_23  -1.000000000000e+00
    open_5    only_if_open_5_24  -1.000000000000e+00
    open_5    only_if_open_5_25  -1.000000000000e+00
    open_5    only_if_open_5_26  -1.000000000000e+00
    open_5    only_if_open_5_27  -1.000000000000e+00
    open_5    only_if_open_5_28  -1.000000000000e+00
    open_5    only_if_open_5_29  -1.000000000000e+00
    open_5    only_if_open_5_30  -1.000000000000e+00
    open_5    only_if_open_5_31  -1.000000000000e+00
    open_5    only_if_open_5_32  -1.000000000000e+00
    open_5    only_if_open_5_33  -1.000000000000e+00
    open_5    only_if_open_5_34  -1.000000000000e+00
    open_5    only_if_open_5_35  -1.000000000000e+00
    open_5    only_if_open_5_36  -1.000000000000e+00
    open_5    only_if_open_5_37  -1.000000000000e+00
    open_5    only_if_open_5_38  -1.000000000000e+00
    open_5    only_if_open_5_39  -1.000000000000e+00
    open_5    OBJ        1.912755577278e+02
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    open_6    only_if_open_6_0  -1.000000000000e+00
    open_6    only_if_open_6_1  -1.000000000000e+00
    open_6    only_if_open_6_2  -1.000000000000e+00
    open_6    only_if_open_6_3  -1.000000000000e+00
    open_6    only_if_open_6_4  -1.000000000000e+00
    open_6    only_if_open_6_5  -1.000000000000e+00
    open_6    only_if_open_6_6  -1.000000000000e+00
    open_6    only_if_open_6_7  -1.000000000000e+00
    open_6    only_if_open_6_8  -1.000000000000e+00
    open_6    only_if_open_6_9  -1.000000000000e+00
    open_6    only_if_open_6_10  -1.000000000000e+00
    open_6    only_if_open_6_11  -1.000000000000e+00
    open_6    only_if_open_6_12  -1.000000000000e+00
    open_6    only_if_open_6_13  -1.000000000000e+00
    open_6    only_if_open_6_14  -1.000000000000e+00
    open_6    only_if_open_6_15  -1.000000000000e+00
    open_6    only_if_open_6_16  -1.000000000000e+00
    open_6    only_if_open_6_17  -1.000000000000e+00
    open_6    only_if_open_6_18  -1.000000000000e+00
    open_6    only_if_open_6_19  -1.000000000000e+00
    open_6    only_if_open_6_20  -1.000000000000e+00
    open_6    only_if_open_6_21  -1.000000000000e+00
    open_6    only_if_open_6_22  -1.000000000000e+00
    open_6    only_if_open_6_23  -1.000000000000e+00
    open_6    only_if_open_6_24  -1.000000000000e+00
    open_6    only_if_open_6_25  -1.000000000000e+00
    open_6    only_if_open_6_26  -1.000000000000e+00
    open_6    only_if_open_6_27  -1.000000000000e+00
    open_6    only_if_open_6_28  -1.000000000000e+00
    open_6    only_if_open_6_29  -1.000000000000e+00
    open_6    only_if_open_6_30  -1.000000000000e+00
    open_6    only_if_open_6_31  -1.000000000000e+00
    open_6    only_if_open_6_32  -1.000000000000e+00
    open_6    only_if_open_6_33  -1.000000000000e+00
    open_6    only_if_open_6_34  -1.000000000000e+00
    open_6    only_if_open_6_35  -1.000000000000e+00
    open_6    only_if_open_6_36  -1.000000000000e+00
    open_6    only_if_open_6_37  -1.000000000000e+00
    open_6    only_if_open_6_38  -1.000000000000e+00
    open_6    only_if_open_6_39  -1.000000000000e+00
    open_6    OBJ        1.606635775767e+02
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    open_7    only_if_open_7_0  -1.000000000000e+00
    open_7    only_if_open_7_1  -1.000000000000e+00
    open_7    only_if_open_7_2  -1.000000000000e+00
    open_7    only_if_open_7_3  -1.000000000000e+00
    open_7    only_if_open_7_4  -1.000000000000e+00
    open_7    only_if_open_7_5  -1.000000000000e+00
    open_7    only_if_open_7_6  -1.000000000000e+00
    open_7    only_if_open_7_7  -1.000000000000e+00
    open_7    only_if_open_7_8  -1.000000000000e+00
    open_7    only_if_open_7_9  -1.000000000000e+00
    open_7    only_if_open_7_10  -1.000000000000e+00
    open_7    only_if_open_7_11  -1.000000000000e+00
    open_7    only_if_open_7_12  -1.000000000000e+00
    open_7    only_if_open_7_13  -1.000000000000e+00
    open_7    only_if_open_7_14  -1.000000000000e+00
    open_7    only_if_open_7_15  -1.000000000000e+00
    open_7    only_if_open_7_16  -1.000000000000e+00
    open_7    only_if_open_7_17  -1.000000000000e+00
    open_7    only_if_open_7_18  -1.000000000000e+00
    open_7    only_if_open_7_19  -1.000000000000e+00
    open_7    only_if_open_7_20  -1.000000000000e+00
    open_7    only_if_open_7_21  -1.000000000000e+00
    open_7    only_if_open_7_22  -1.000000000000e+00
    open_7    only_if_open_7_23  -1.000000000000e+00
    open_7    only_if_open_7_24  -1.000000000000e+00
    open_7    only_if_open_7_25  -1.000000000000e+00
    open_7    only_if_open_7_26  -1.000000000000e+00
    open_7    only_if_open_7_27  -1.000000000000e+00
    open_7    only_if_open_7_28  -1.000000000000e+00
    open_7    only_if_open_7_29  -1.000000000000e+00
    open_7    only_if_open_7_30  -1.000000000000e+00
    open_7    only_if_open_7_31  -1.000000000000e+00
    open_7    only_if_open_7_32  -1.000000000000e+00
    open_7    only_if_open_7_33  -1.000000000000e+00
    open_7    only_if_open_7_34  -1.000000000000e+00
    open_7    only_if_open_7_35  -1.000000000000e+00
    open_7    only_if_open_7_36  -1.000000000000e+00
    open_7    only_if_open_7_37  -1.000000000000e+00
    open_7    only_if_open_7_38  -1.000000000000e+00
    open_7    only_if_open_7_39  -1.000000000000e+00
    open_7    OBJ        1.729496560984e+02
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    open_8    only_if_open_8_0  -1.000000000000e+00
    open_8    only_if_open_8_1  -1.000000000000e+00
    open_8    only_if_open_8_2  -1.000000000000e+00
    open_8    only_if_open_8_3  -1.000000000000e+00
    open_8    only_if_open_8_4  -1.000000000000e+00
    open_8    only_if_open_8_5  -1.000000000000e+00
    open_8    only_if_open_8_6  -1.000000000000e+00
    open_8    only_if_open_8_7  -1.000000000000e+00
    open_8    only_if_open_8_8  -1.000000000000e+00
    open_8    only_if_open_8_9  -1.000000000000e+00
    open_8    only_if_open_8_10  -1.000000000000e+00
    open_8    only_if_open_8_11  -1.000000000000e+00
    open_8    only_if_open_8_12  -1.000000000000e+00
    open_8    only_if_open_8_13  -1.000000000000e+00
    open_8    only_if_open_8_14  -1.000000000000e+00
    open_8    only_if_open_8_15  -1.000000000000e+00
    open_8    only_if_open_8_16  -1.000000000000e+00
    open_8    only_if_open_8_17  -1.000000000000e+00
    open_8    only_if_open_8_18  -1.000000000000e+00
    open_8    only_if_open_8_19  -1.000000000000e+00
    open_8    only_if_open_8_20  -1.000000000000e+00
    open_8    only_if_open_8_21  -1.000000000000e+00
    open_8    only_if_open_8_22  -1.000000000000e+00
    open_8    only_if_open_8_23  -1.000000000000e+00
    open_8    only_if_open_8_24  -1.000000000000e+00
    open_8    only_if_open_8_25  -1.000000000000e+00
    open_8    only_if_open_8_26  -1.000000000000e+00
    open_8    only_if_open_8_27  -1.000000000000e+00
    open_8    only_if_open_8_28  -1.000000000000e+00
    open_8    only_if_open_8_29  -1.000000000000e+00
    open_8    only_if_open_8_30  -1.000000000000e+00
    open_8    only_if_open_8_31  -1.000000000000e+00
    open_8    only_if_open_8_32  -1.000000000000e+00
    open_8    only_if_open_8_33  -1.000000000000e+00
    open_8    only_if_open_8_34  -1.000000000000e+00
    open_8    only_if_open_8_35  -1.000000000000e+00
    open_8    only_if_open_8_36  -1.000000000000e+00
    open_8    only_if_open_8_37  -1.000000000000e+00
    open_8    only_if_open_8_38  -1.000000000000e+00
    open_8    only_if_open_8_39  -1.000000000000e+00
    open_8    OBJ        1.543624991465e+02
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    open_9    only_if_open_9_0  -1.000000000000e+00
    open_9    only_if_open_9_1  -1.000000000000e+00
    open_9    only_if_open_9_2  -1.000000000000e+00
    open_9    only_if_open_9_3  -1.000000000000e+00
    open_9    only_if_open_9_4  -1.000000000000e+00
    open_9    only_if_open_9_5  -1.000000000000e+00
    open_9    only_if_open_9_6  -1.000000000000e+00
    open_9    only_if_open_9_7  -1.000000000000e+00
    open_9    only_if_open_9_8  -1.000000000000e+00
    open_9    only_if_open_9_9  -1.000000000000e+00
    open_9    only_if_open_9_10  -1.000000000000e+00
    open_9    only_if_open_9_11  -1.000000000000e+00
    open_9    only_if_open_9_12  -1.000000000000e+00
    open_9    only_if_open_9_13  -1.000000000000e+00
    open_9    only_if_open_9_14  -1.000000000000e+00
    open_9    only_if_open_9_15  -1.000000000000e+00
    open_9    only_if_open_9_16  -1.000000000000e+00
    open_9    only_if_open_9_17  -1.000000000000e+00
    open_9    only_if_open_9_18  -1.000000000000e+00
    open_9    only_if_open_9_19  -1.000000000000e+00
    open_9    only_if_open_9_20  -1.000000000000e+00
    open_9    only_if_open_9_21  -1.000000000000e+00
    open_9    only_if_open_9_22  -1.000000000000e+00
    open_9    only_if_open_9_23  -1.000000000000e+00
    open_9    only_if_open_9_24  -1.000000000000e+00
    open_9    only_if_open_9_25  -1.000000000000e+00
    open_9    only_if_open_9_26  -1.000000000000e+00
    open_9    only_if_open_9_27  -1.000000000000e+00
    open_9    only_if_open_9_28  -1.000000000000e+00
    open_9    only_if_open_9_29  -1.000000000000e+00
    open_9    only_if_open_9_30  -1.000000000000e+00
    open_9    only_if_open_9_31  -1.000000000000e+00
    open_9    only_if_open_9_32  -1.000000000000e+00
    open_9    only_if_open_9_33  -1.000000000000e+00
    open_9    only_if_open_9_34  -1.000000000000e+00
    open_9    only_if_open_9_35  -1.000000000000e+00
    open_9    only_if_open_9_36  -1.000000000000e+00
    open_9    only_if_open_9_37  -1.000000000000e+00
    open_9    only_if_open_9_38  -1.000000000000e+00
    open_9    only_if_open_9_39  -1.000000000000e+00
    open_9    OBJ        1.935072423788e+02
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_0  served_0   1.000000000000e+00
    serve_0_0  only_if_open_0_0   1.000000000000e+00
    serve_0_0  OBJ        8.574042765876e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_1  served_1   1.000000000000e+00
    serve_0_1  only_if_open_0_1   1.000000000000e+00
    serve_0_1  OBJ        3.358557530546e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_10  served_10   1.000000000000e+00
    serve_0_10  only_if_open_0_10   1.000000000000e+00
    serve_0_10  OBJ        6.706244146936e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_11  served_11   1.000000000000e+00
    serve_0_11  only_if_open_0_11   1.000000000000e+00
    serve_0_11  OBJ        6.471895115743e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_12  served_12   1.000000000000e+00
    serve_0_12  only_if_open_0_12   1.000000000000e+00
    serve_0_12  OBJ        6.153851114813e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_13  served_13   1.000000000000e+00
    serve_0_13  only_if_open_0_13   1.000000000000e+00
    serve_0_13  OBJ        3.836775542619e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_14  served_14   1.000000000000e+00
    serve_0_14  only_if_open_0_14   1.000000000000e+00
    serve_0_14  OBJ        9.972099357892e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_15  served_15   1.000000000000e+00
    serve_0_15  only_if_open_0_15   1.000000000000e+00
    serve_0_15  OBJ        9.808353387762e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_16  served_16   1.000000000000e+00
    serve_0_16  only_if_open_0_16   1.000000000000e+00
    serve_0_16  OBJ        6.855419844807e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_17  served_17   1.000000000000e+00
    serve_0_17  only_if_open_0_17   1.000000000000e+00
    serve_0_17  OBJ        6.504592762678e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_18  served_18   1.000000000000e+00
    serve_0_18  only_if_open_0_18   1.000000000000e+00
    serve_0_18  OBJ        6.884467305709e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_19  served_19   1.000000000000e+00
    serve_0_19  only_if_open_0_19   1.000000000000e+00
    serve_0_19  OBJ        3.889214239791e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_2  served_2   1.000000000000e+00
    serve_0_2  only_if_open_0_2   1.000000000000e+00
    serve_0_2  OBJ        7.296554464299e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_20  served_20   1.000000000000e+00
    serve_0_20  only_if_open_0_20   1.000000000000e+00
    serve_0_20  OBJ        1.350965050224e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_21  served_21   1.000000000000e+00
    serve_0_21  only_if_open_0_21   1.000000000000e+00
    serve_0_21  OBJ        7.214883401941e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_22  served_22   1.000000000000e+00
    serve_0_22  only_if_open_0_22   1.000000000000e+00
    serve_0_22  OBJ        5.253543224757e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_23  served_23   1.000000000000e+00
    serve_0_23  only_if_open_0_23   1.000000000000e+00
    serve_0_23  OBJ        3.102418755590e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_24  served_24   1.000000000000e+00
    serve_0_24  only_if_open_0_24   1.000000000000e+00
    serve_0_24  OBJ        4.858353588318e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_25  served_25   1.000000000000e+00
    serve_0_25  only_if_open_0_25   1.000000000000e+00
    serve_0_25  OBJ        8.894878343490e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_26  served_26   1.000000000000e+00
    serve_0_26  only_if_open_0_26   1.000000000000e+00
    serve_0_26  OBJ        9.340435159562e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_27  served_27   1.000000000000e+00
    serve_0_27  only_if_open_0_27   1.000000000000e+00
    serve_0_27  OBJ        3.577951967091e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_28  served_28   1.000000000000e+00
    serve_0_28  only_if_open_0_28   1.000000000000e+00
    serve_0_28  OBJ        5.715298307298e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_29  served_29   1.000000000000e+00
    serve_0_29  only_if_open_0_29   1.000000000000e+00
    serve_0_29  OBJ        3.218693910759e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_3  served_3   1.000000000000e+00
    serve_0_3  only_if_open_0_3   1.000000000000e+00
    serve_0_3  OBJ        1.756556206026e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_30  served_30   1.000000000000e+00
    serve_0_30  only_if_open_0_30   1.000000000000e+00
    serve_0_30  OBJ        5.943000301997e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_31  served_31   1.000000000000e+00
    serve_0_31  only_if_open_0_31   1.000000000000e+00
    serve_0_31  OBJ        3.379112255071e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_32  served_32   1.000000000000e+00
    serve_0_32  only_if_open_0_32   1.000000000000e+00
    serve_0_32  OBJ        3.916190005282e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_33  served_33   1.000000000000e+00
    serve_0_33  only_if_open_0_33   1.000000000000e+00
    serve_0_33  OBJ        8.902743520048e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_34  served_34   1.000000000000e+00
    serve_0_34  only_if_open_0_34   1.000000000000e+00
    serve_0_34  OBJ        2.271575935334e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_35  served_35   1.000000000000e+00
    serve_0_35  only_if_open_0_35   1.000000000000e+00
    serve_0_35  OBJ        6.231871446860e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_36  served_36   1.000000000000e+00
    serve_0_36  only_if_open_0_36   1.000000000000e+00
    serve_0_36  OBJ        8.401534358238e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_37  served_37   1.000000000000e+00
    serve_0_37  only_if_open_0_37   1.000000000000e+00
    serve_0_37  OBJ        8.326441476534e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_38  served_38   1.000000000000e+00
    serve_0_38  only_if_open_0_38   1.000000000000e+00
    serve_0_38  OBJ        7.870983074887e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_39  served_39   1.000000000000e+00
    serve_0_39  only_if_open_0_39   1.000000000000e+00
    serve_0_39  OBJ        2.393694429930e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_4  served_4   1.000000000000e+00
    serve_0_4  only_if_open_0_4   1.000000000000e+00
    serve_0_4  OBJ        8.631789223499e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_5  served_5   1.000000000000e+00
    serve_0_5  only_if_open_0_5   1.000000000000e+00
    serve_0_5  OBJ        5.414612202491e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_6  served_6   1.000000000000e+00
    serve_0_6  only_if_open_0_6   1.000000000000e+00
    serve_0_6  OBJ        2.997118905374e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_7  served_7   1.000000000000e+00
    serve_0_7  only_if_open_0_7   1.000000000000e+00
    serve_0_7  OBJ        4.226872211977e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_8  served_8   1.000000000000e+00
    serve_0_8  only_if_open_0_8   1.000000000000e+00
    serve_0_8  OBJ        2.831967114546e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_0_9  served_9   1.000000000000e+00
    serve_0_9  only_if_open_0_9   1.000000000000e+00
    serve_0_9  OBJ        1.242832764996e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_0  served_0   1.000000000000e+00
    serve_10_0  only_if_open_10_0   1.000000000000e+00
    serve_10_0  OBJ        9.805079751785e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_1  served_1   1.000000000000e+00
    serve_10_1  only_if_open_10_1   1.000000000000e+00
    serve_10_1  OBJ        5.745566490890e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_10  served_10   1.000000000000e+00
    serve_10_10  only_if_open_10_10   1.000000000000e+00
    serve_10_10  OBJ        7.775441238817e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_11  served_11   1.000000000000e+00
    serve_10_11  only_if_open_10_11   1.000000000000e+00
    serve_10_11  OBJ        1.700785016149e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_12  served_12   1.000000000000e+00
    serve_10_12  only_if_open_10_12   1.000000000000e+00
    serve_10_12  OBJ        5.771979489866e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_13  served_13   1.000000000000e+00
    serve_10_13  only_if_open_10_13   1.000000000000e+00
    serve_10_13  OBJ        5.358989295791e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_14  served_14   1.000000000000e+00
    serve_10_14  only_if_open_10_14   1.000000000000e+00
    serve_10_14  OBJ        6.719028034777e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_15  served_15   1.000000000000e+00
    serve_10_15  only_if_open_10_15   1.000000000000e+00
    serve_10_15  OBJ        7.604865986652e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_16  served_16   1.000000000000e+00
    serve_10_16  only_if_open_10_16   1.000000000000e+00
    serve_10_16  OBJ        1.098278860639e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_17  served_17   1.000000000000e+00
    serve_10_17  only_if_open_10_17   1.000000000000e+00
    serve_10_17  OBJ        6.249409616680e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_18  served_18   1.000000000000e+00
    serve_10_18  only_if_open_10_18   1.000000000000e+00
    serve_10_18  OBJ        4.139558824652e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_19  served_19   1.000000000000e+00
    serve_10_19  only_if_open_10_19   1.000000000000e+00
    serve_10_19  OBJ        6.142014356680e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_2  served_2   1.000000000000e+00
    serve_10_2  only_if_open_10_2   1.000000000000e+00
    serve_10_2  OBJ        9.833347065534e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_20  served_20   1.000000000000e+00
    serve_10_20  only_if_open_10_20   1.000000000000e+00
    serve_10_20  OBJ        6.939845431465e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_21  served_21   1.000000000000e+00
    serve_10_21  only_if_open_10_21   1.000000000000e+00
    serve_10_21  OBJ        5.854795857606e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_22  served_22   1.000000000000e+00
    serve_10_22  only_if_open_10_22   1.000000000000e+00
    serve_10_22  OBJ        7.328860768587e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_23  served_23   1.000000000000e+00
    serve_10_23  only_if_open_10_23   1.000000000000e+00
    serve_10_23  OBJ        5.200252572046e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_24  served_24   1.000000000000e+00
    serve_10_24  only_if_open_10_24   1.000000000000e+00
    serve_10_24  OBJ        4.628678091293e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_25  served_25   1.000000000000e+00
    serve_10_25  only_if_open_10_25   1.000000000000e+00
    serve_10_25  OBJ        2.867688654485e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_26  served_26   1.000000000000e+00
    serve_10_26  only_if_open_10_26   1.000000000000e+00
    serve_10_26  OBJ        2.291516699967e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_27  served_27   1.000000000000e+00
    serve_10_27  only_if_open_10_27   1.000000000000e+00
    serve_10_27  OBJ        6.953021060918e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_28  served_28   1.000000000000e+00
    serve_10_28  only_if_open_10_28   1.000000000000e+00
    serve_10_28  OBJ        6.957113528125e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_29  served_29   1.000000000000e+00
    serve_10_29  only_if_open_10_29   1.000000000000e+00
    serve_10_29  OBJ        1.954825129766e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_3  served_3   1.000000000000e+00
    serve_10_3  only_if_open_10_3   1.000000000000e+00
    serve_10_3  OBJ        8.370470317200e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_30  served_30   1.000000000000e+00
    serve_10_30  only_if_open_10_30   1.000000000000e+00
    serve_10_30  OBJ        9.718374166111e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_31  served_31   1.000000000000e+00
    serve_10_31  only_if_open_10_31   1.000000000000e+00
    serve_10_31  OBJ        6.711507802894e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_32  served_32   1.000000000000e+00
    serve_10_32  only_if_open_10_32   1.000000000000e+00
    serve_10_32  OBJ        5.312161232098e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_33  served_33   1.000000000000e+00
    serve_10_33  only_if_open_10_33   1.000000000000e+00
    serve_10_33  OBJ        8.411753515450e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_34  served_34   1.000000000000e+00
    serve_10_34  only_if_open_10_34   1.000000000000e+00
    serve_10_34  OBJ        4.865204333032e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_35  served_35   1.000000000000e+00
    serve_10_35  only_if_open_10_35   1.000000000000e+00
    serve_10_35  OBJ        4.759448701003e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_36  served_36   1.000000000000e+00
    serve_10_36  only_if_open_10_36   1.000000000000e+00
    serve_10_36  OBJ        2.582744000775e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_37  served_37   1.000000000000e+00
    serve_10_37  only_if_open_10_37   1.000000000000e+00
    serve_10_37  OBJ        1.561354813907e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_38  served_38   1.000000000000e+00
    serve_10_38  only_if_open_10_38   1.000000000000e+00
    serve_10_38  OBJ        7.116205788809e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_39  served_39   1.000000000000e+00
    serve_10_39  only_if_open_10_39   1.000000000000e+00
    serve_10_39  OBJ        8.441109682390e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_4  served_4   1.000000000000e+00
    serve_10_4  only_if_open_10_4   1.000000000000e+00
    serve_10_4  OBJ        7.782482261019e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_5  served_5   1.000000000000e+00
    serve_10_5  only_if_open_10_5   1.000000000000e+00
    serve_10_5  OBJ        8.884898869115e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_6  served_6   1.000000000000e+00
    serve_10_6  only_if_open_10_6   1.000000000000e+00
    serve_10_6  OBJ        6.314915172616e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_7  served_7   1.000000000000e+00
    serve_10_7  only_if_open_10_7   1.000000000000e+00
    serve_10_7  OBJ        3.563645463766e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_8  served_8   1.000000000000e+00
    serve_10_8  only_if_open_10_8   1.000000000000e+00
    serve_10_8  OBJ        5.282824400570e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_10_9  served_9   1.000000000000e+00
    serve_10_9  only_if_open_10_9   1.000000000000e+00
    serve_10_9  OBJ        2.265003956824e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_0  served_0   1.000000000000e+00
    serve_11_0  only_if_open_11_0   1.000000000000e+00
    serve_11_0  OBJ        6.777987780960e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_1  served_1   1.000000000000e+00
    serve_11_1  only_if_open_11_1   1.000000000000e+00
    serve_11_1  OBJ        3.688215166960e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_10  served_10   1.000000000000e+00
    serve_11_10  only_if_open_11_10   1.000000000000e+00
    serve_11_10  OBJ        1.982240308395e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_11  served_11   1.000000000000e+00
    serve_11_11  only_if_open_11_11   1.000000000000e+00
    serve_11_11  OBJ        6.362836535995e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_12  served_12   1.000000000000e+00
    serve_11_12  only_if_open_11_12   1.000000000000e+00
    serve_11_12  OBJ        7.888451556348e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_13  served_13   1.000000000000e+00
    serve_11_13  only_if_open_11_13   1.000000000000e+00
    serve_11_13  OBJ        6.066925067406e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_14  served_14   1.000000000000e+00
    serve_11_14  only_if_open_11_14   1.000000000000e+00
    serve_11_14  OBJ        1.915891961266e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_15  served_15   1.000000000000e+00
    serve_11_15  only_if_open_11_15   1.000000000000e+00
    serve_11_15  OBJ        1.176415752622e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_16  served_16   1.000000000000e+00
    serve_11_16  only_if_open_11_16   1.000000000000e+00
    serve_11_16  OBJ        5.059726340652e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_17  served_17   1.000000000000e+00
    serve_11_17  only_if_open_11_17   1.000000000000e+00
    serve_11_17  OBJ        8.155104066590e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_18  served_18   1.000000000000e+00
    serve_11_18  only_if_open_11_18   1.000000000000e+00
    serve_11_18  OBJ        2.170671810721e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_19  served_19   1.000000000000e+00
    serve_11_19  only_if_open_11_19   1.000000000000e+00
    serve_11_19  OBJ        7.513269487278e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_2  served_2   1.000000000000e+00
    serve_11_2  only_if_open_11_2   1.000000000000e+00
    serve_11_2  OBJ        5.757220912191e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_20  served_20   1.000000000000e+00
    serve_11_20  only_if_open_11_20   1.000000000000e+00
    serve_11_20  OBJ        5.510449957933e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_21  served_21   1.000000000000e+00
    serve_11_21  only_if_open_11_21   1.000000000000e+00
    serve_11_21  OBJ        1.918171481353e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_22  served_22   1.000000000000e+00
    serve_11_22  only_if_open_11_22   1.000000000000e+00
    serve_11_22  OBJ        6.742372048427e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_23  served_23   1.000000000000e+00
    serve_11_23  only_if_open_11_23   1.000000000000e+00
    serve_11_23  OBJ        7.732645980413e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_24  served_24   1.000000000000e+00
    serve_11_24  only_if_open_11_24   1.000000000000e+00
    serve_11_24  OBJ        8.212266060779e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_25  served_25   1.000000000000e+00
    serve_11_25  only_if_open_11_25   1.000000000000e+00
    serve_11_25  OBJ        3.983355510982e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_26  served_26   1.000000000000e+00
    serve_11_26  only_if_open_11_26   1.000000000000e+00
    serve_11_26  OBJ        2.940763601683e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_27  served_27   1.000000000000e+00
    serve_11_27  only_if_open_11_27   1.000000000000e+00
    serve_11_27  OBJ        2.771208894370e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_28  served_28   1.000000000000e+00
    serve_11_28  only_if_open_11_28   1.000000000000e+00
    serve_11_28  OBJ        3.609714258284e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_29  served_29   1.000000000000e+00
    serve_11_29  only_if_open_11_29   1.000000000000e+00
    serve_11_29  OBJ        5.769076431163e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_3  served_3   1.000000000000e+00
    serve_11_3  only_if_open_11_3   1.000000000000e+00
    serve_11_3  OBJ        5.634124736740e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_30  served_30   1.000000000000e+00
    serve_11_30  only_if_open_11_30   1.000000000000e+00
    serve_11_30  OBJ        5.278200781125e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_31  served_31   1.000000000000e+00
    serve_11_31  only_if_open_11_31   1.000000000000e+00
    serve_11_31  OBJ        3.553491811727e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_32  served_32   1.000000000000e+00
    serve_11_32  only_if_open_11_32   1.000000000000e+00
    serve_11_32  OBJ        6.374209792382e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_33  served_33   1.000000000000e+00
    serve_11_33  only_if_open_11_33   1.000000000000e+00
    serve_11_33  OBJ        6.757674419475e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_34  served_34   1.000000000000e+00
    serve_11_34  only_if_open_11_34   1.000000000000e+00
    serve_11_34  OBJ        5.582789479750e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_35  served_35   1.000000000000e+00
    serve_11_35  only_if_open_11_35   1.000000000000e+00
    serve_11_35  OBJ        3.872949150519e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_36  served_36   1.000000000000e+00
    serve_11_36  only_if_open_11_36   1.000000000000e+00
    serve_11_36  OBJ        6.239027819391e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_37  served_37   1.000000000000e+00
    serve_11_37  only_if_open_11_37   1.000000000000e+00
    serve_11_37  OBJ        5.919027832141e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_38  served_38   1.000000000000e+00
    serve_11_38  only_if_open_11_38   1.000000000000e+00
    serve_11_38  OBJ        3.403238573807e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_39  served_39   1.000000000000e+00
    serve_11_39  only_if_open_11_39   1.000000000000e+00
    serve_11_39  OBJ        3.032010126642e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_4  served_4   1.000000000000e+00
    serve_11_4  only_if_open_11_4   1.000000000000e+00
    serve_11_4  OBJ        9.365660834743e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_5  served_5   1.000000000000e+00
    serve_11_5  only_if_open_11_5   1.000000000000e+00
    serve_11_5  OBJ        3.876742119557e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_6  served_6   1.000000000000e+00
    serve_11_6  only_if_open_11_6   1.000000000000e+00
    serve_11_6  OBJ        1.647826520660e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_7  served_7   1.000000000000e+00
    serve_11_7  only_if_open_11_7   1.000000000000e+00
    serve_11_7  OBJ        8.769328933290e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_8  served_8   1.000000000000e+00
    serve_11_8  only_if_open_11_8   1.000000000000e+00
    serve_11_8  OBJ        8.947284968869e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_11_9  served_9   1.000000000000e+00
    serve_11_9  only_if_open_11_9   1.000000000000e+00
    serve_11_9  OBJ        4.826559500190e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_0  served_0   1.000000000000e+00
    serve_1_0  only_if_open_1_0   1.000000000000e+00
    serve_1_0  OBJ        8.764842308107e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_1  served_1   1.000000000000e+00
    serve_1_1  only_if_open_1_1   1.000000000000e+00
    serve_1_1  OBJ        5.856803480519e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_10  served_10   1.000000000000e+00
    serve_1_10  only_if_open_1_10   1.000000000000e+00
    serve_1_10  OBJ        9.075304561912e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_11  served_11   1.000000000000e+00
    serve_1_11  only_if_open_1_11   1.000000000000e+00
    serve_1_11  OBJ        5.803323859869e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_12  served_12   1.000000000000e+00
    serve_1_12  only_if_open_1_12   1.000000000000e+00
    serve_1_12  OBJ        2.986961328189e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_13  served_13   1.000000000000e+00
    serve_1_13  only_if_open_1_13   1.000000000000e+00
    serve_1_13  OBJ        6.719948779564e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_14  served_14   1.000000000000e+00
    serve_1_14  only_if_open_1_14   1.000000000000e+00
    serve_1_14  OBJ        1.995154439682e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_15  served_15   1.000000000000e+00
    serve_1_15  only_if_open_1_15   1.000000000000e+00
    serve_1_15  OBJ        9.421131105065e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_16  served_16   1.000000000000e+00
    serve_1_16  only_if_open_1_16   1.000000000000e+00
    serve_1_16  OBJ        3.651101682448e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_17  served_17   1.000000000000e+00
    serve_1_17  only_if_open_1_17   1.000000000000e+00
    serve_1_17  OBJ        1.054952795702e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_18  served_18   1.000000000000e+00
    serve_1_18  only_if_open_1_18   1.000000000000e+00
    serve_1_18  OBJ        6.291081515397e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_19  served_19   1.000000000000e+00
    serve_1_19  only_if_open_1_19   1.000000000000e+00
    serve_1_19  OBJ        9.271545530679e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_2  served_2   1.000000000000e+00
    serve_1_2  only_if_open_1_2   1.000000000000e+00
    serve_1_2  OBJ        3.361170605457e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_20  served_20   1.000000000000e+00
    serve_1_20  only_if_open_1_20   1.000000000000e+00
    serve_1_20  OBJ        4.403771547158e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_21  served_21   1.000000000000e+00
    serve_1_21  only_if_open_1_21   1.000000000000e+00
    serve_1_21  OBJ        9.545904936907e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_22  served_22   1.000000000000e+00
    serve_1_22  only_if_open_1_22   1.000000000000e+00
    serve_1_22  OBJ        4.998958136876e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_23  served_23   1.000000000000e+00
    serve_1_23  only_if_open_1_23   1.000000000000e+00
    serve_1_23  OBJ        4.252286248491e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_24  served_24   1.000000000000e+00
    serve_1_24  only_if_open_1_24   1.000000000000e+00
    serve_1_24  OBJ        6.202134520154e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_25  served_25   1.000000000000e+00
    serve_1_25  only_if_open_1_25   1.000000000000e+00
    serve_1_25  OBJ        9.950965052353e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_26  served_26   1.000000000000e+00
    serve_1_26  only_if_open_1_26   1.000000000000e+00
    serve_1_26  OBJ        9.489436749378e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_27  served_27   1.000000000000e+00
    serve_1_27  only_if_open_1_27   1.000000000000e+00
    serve_1_27  OBJ        4.600451393091e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_28  served_28   1.000000000000e+00
    serve_1_28  only_if_open_1_28   1.000000000000e+00
    serve_1_28  OBJ        7.577288453083e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_29  served_29   1.000000000000e+00
    serve_1_29  only_if_open_1_29   1.000000000000e+00
    serve_1_29  OBJ        4.974226954876e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_3  served_3   1.000000000000e+00
    serve_1_3  only_if_open_1_3   1.000000000000e+00
    serve_1_3  OBJ        1.502794668948e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_30  served_30   1.000000000000e+00
    serve_1_30  only_if_open_1_30   1.000000000000e+00
    serve_1_30  OBJ        5.293121601968e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_31  served_31   1.000000000000e+00
    serve_1_31  only_if_open_1_31   1.000000000000e+00
    serve_1_31  OBJ        7.857857007138e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_32  served_32   1.000000000000e+00
    serve_1_32  only_if_open_1_32   1.000000000000e+00
    serve_1_32  OBJ        4.146558493557e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_33  served_33   1.000000000000e+00
    serve_1_33  only_if_open_1_33   1.000000000000e+00
    serve_1_33  OBJ        7.344835717887e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_34  served_34   1.000000000000e+00
    serve_1_34  only_if_open_1_34   1.000000000000e+00
    serve_1_34  OBJ        7.111428779897e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_35  served_35   1.000000000000e+00
    serve_1_35  only_if_open_1_35   1.000000000000e+00
    serve_1_35  OBJ        9.320596866134e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_36  served_36   1.000000000000e+00
    serve_1_36  only_if_open_1_36   1.000000000000e+00
    serve_1_36  OBJ        1.149326332809e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_37  served_37   1.000000000000e+00
    serve_1_37  only_if_open_1_37   1.000000000000e+00
    serve_1_37  OBJ        7.290151170763e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_38  served_38   1.000000000000e+00
    serve_1_38  only_if_open_1_38   1.000000000000e+00
    serve_1_38  OBJ        9.274239286246e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_39  served_39   1.000000000000e+00
    serve_1_39  only_if_open_1_39   1.000000000000e+00
    serve_1_39  OBJ        9.679261899246e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_4  served_4   1.000000000000e+00
    serve_1_4  only_if_open_1_4   1.000000000000e+00
    serve_1_4  OBJ        4.503393666493e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_5  served_5   1.000000000000e+00
    serve_1_5  only_if_open_1_5   1.000000000000e+00
    serve_1_5  OBJ        7.963242702873e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_6  served_6   1.000000000000e+00
    serve_1_6  only_if_open_1_6   1.000000000000e+00
    serve_1_6  OBJ        2.306422089937e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_7  served_7   1.000000000000e+00
    serve_1_7  only_if_open_1_7   1.000000000000e+00
    serve_1_7  OBJ        5.202130106441e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_8  served_8   1.000000000000e+00
    serve_1_8  only_if_open_1_8   1.000000000000e+00
    serve_1_8  OBJ        4.045518398215e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_1_9  served_9   1.000000000000e+00
    serve_1_9  only_if_open_1_9   1.000000000000e+00
    serve_1_9  OBJ        1.985130445093e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_0  served_0   1.000000000000e+00
    serve_2_0  only_if_open_2_0   1.000000000000e+00
    serve_2_0  OBJ        1.470630496537e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_1  served_1   1.000000000000e+00
    serve_2_1  only_if_open_2_1   1.000000000000e+00
    serve_2_1  OBJ        8.636400902456e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_10  served_10   1.000000000000e+00
    serve_2_10  only_if_open_2_10   1.000000000000e+00
    serve_2_10  OBJ        8.018805787183e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_11  served_11   1.000000000000e+00
    serve_2_11  only_if_open_2_11   1.000000000000e+00
    serve_2_11  OBJ        9.235301597835e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_12  served_12   1.000000000000e+00
    serve_2_12  only_if_open_2_12   1.000000000000e+00
    serve_2_12  OBJ        2.661302722923e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_13  served_13   1.000000000000e+00
    serve_2_13  only_if_open_2_13   1.000000000000e+00
    serve_2_13  OBJ        5.389344076222e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_14  served_14   1.000000000000e+00
    serve_2_14  only_if_open_2_14   1.000000000000e+00
    serve_2_14  OBJ        4.427528289745e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_15  served_15   1.000000000000e+00
    serve_2_15  only_if_open_2_15   1.000000000000e+00
    serve_2_15  OBJ        9.310173159812e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_16  served_16   1.000000000000e+00
    serve_2_16  only_if_open_2_16   1.000000000000e+00
    serve_2_16  OBJ        4.051071118843e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_17  served_17   1.000000000000e+00
    serve_2_17  only_if_open_2_17   1.000000000000e+00
    serve_2_17  OBJ        7.320061956566e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_18  served_18   1.000000000000e+00
    serve_2_18  only_if_open_2_18   1.000000000000e+00
    serve_2_18  OBJ        6.143732469490e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_19  served_19   1.000000000000e+00
    serve_2_19  only_if_open_2_19   1.000000000000e+00
    serve_2_19  OBJ        2.836536511352e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_2  served_2   1.000000000000e+00
    serve_2_2  only_if_open_2_2   1.000000000000e+00
    serve_2_2  OBJ        9.811950400663e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_20  served_20   1.000000000000e+00
    serve_2_20  only_if_open_2_20   1.000000000000e+00
    serve_2_20  OBJ        7.192197728267e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_21  served_21   1.000000000000e+00
    serve_2_21  only_if_open_2_21   1.000000000000e+00
    serve_2_21  OBJ        1.599172952357e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_22  served_22   1.000000000000e+00
    serve_2_22  only_if_open_2_22   1.000000000000e+00
    serve_2_22  OBJ        7.579510023564e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_23  served_23   1.000000000000e+00
    serve_2_23  only_if_open_2_23   1.000000000000e+00
    serve_2_23  OBJ        5.127587232621e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_24  served_24   1.000000000000e+00
    serve_2_24  only_if_open_2_24   1.000000000000e+00
    serve_2_24  OBJ        9.291042207970e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_25  served_25   1.000000000000e+00
    serve_2_25  only_if_open_2_25   1.000000000000e+00
    serve_2_25  OBJ        6.608249672407e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_26  served_26   1.000000000000e+00
    serve_2_26  only_if_open_2_26   1.000000000000e+00
    serve_2_26  OBJ        8.413172796124e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_27  served_27   1.000000000000e+00
    serve_2_27  only_if_open_2_27   1.000000000000e+00
    serve_2_27  OBJ        6.669000876710e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_28  served_28   1.000000000000e+00
    serve_2_28  only_if_open_2_28   1.000000000000e+00
    serve_2_28  OBJ        3.443099788041e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_29  served_29   1.000000000000e+00
    serve_2_29  only_if_open_2_29   1.000000000000e+00
    serve_2_29  OBJ        4.302987319478e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_3  served_3   1.000000000000e+00
    serve_2_3  only_if_open_2_3   1.000000000000e+00
    serve_2_3  OBJ        9.572101796110e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_30  served_30   1.000000000000e+00
    serve_2_30  only_if_open_2_30   1.000000000000e+00
    serve_2_30  OBJ        9.660620807841e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_31  served_31   1.000000000000e+00
    serve_2_31  only_if_open_2_31   1.000000000000e+00
    serve_2_31  OBJ        5.622318422285e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_32  served_32   1.000000000000e+00
    serve_2_32  only_if_open_2_32   1.000000000000e+00
    serve_2_32  OBJ        2.588645931709e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_33  served_33   1.000000000000e+00
    serve_2_33  only_if_open_2_33   1.000000000000e+00
    serve_2_33  OBJ        2.416757140943e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_34  served_34   1.000000000000e+00
    serve_2_34  only_if_open_2_34   1.000000000000e+00
    serve_2_34  OBJ        8.881183206592e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_35  served_35   1.000000000000e+00
    serve_2_35  only_if_open_2_35   1.000000000000e+00
    serve_2_35  OBJ        2.258694284173e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_36  served_36   1.000000000000e+00
    serve_2_36  only_if_open_2_36   1.000000000000e+00
    serve_2_36  OBJ        1.245547058353e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_37  served_37   1.000000000000e+00
    serve_2_37  only_if_open_2_37   1.000000000000e+00
    serve_2_37  OBJ        2.883307570076e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_38  served_38   1.000000000000e+00
    serve_2_38  only_if_open_2_38   1.000000000000e+00
    serve_2_38  OBJ        5.861230648127e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_39  served_39   1.000000000000e+00
    serve_2_39  only_if_open_2_39   1.000000000000e+00
    serve_2_39  OBJ        5.540905021733e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_4  served_4   1.000000000000e+00
    serve_2_4  only_if_open_2_4   1.000000000000e+00
    serve_2_4  OBJ        1.487640122325e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_5  served_5   1.000000000000e+00
    serve_2_5  only_if_open_2_5   1.000000000000e+00
    serve_2_5  OBJ        9.726288138230e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_6  served_6   1.000000000000e+00
    serve_2_6  only_if_open_2_6   1.000000000000e+00
    serve_2_6  OBJ        8.899355557205e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_7  served_7   1.000000000000e+00
    serve_2_7  only_if_open_2_7   1.000000000000e+00
    serve_2_7  OBJ        8.223738275431e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_8  served_8   1.000000000000e+00
    serve_2_8  only_if_open_2_8   1.000000000000e+00
    serve_2_8  OBJ        4.799879238078e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_2_9  served_9   1.000000000000e+00
    serve_2_9  only_if_open_2_9   1.000000000000e+00
    serve_2_9  OBJ        2.323729196393e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_0  served_0   1.000000000000e+00
    serve_3_0  only_if_open_3_0   1.000000000000e+00
    serve_3_0  OBJ        8.097107759128e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_1  served_1   1.000000000000e+00
    serve_3_1  only_if_open_3_1   1.000000000000e+00
    serve_3_1  OBJ        5.604759520062e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_10  served_10   1.000000000000e+00
    serve_3_10  only_if_open_3_10   1.000000000000e+00
    serve_3_10  OBJ        8.482912082751e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_11  served_11   1.000000000000e+00
    serve_3_11  only_if_open_3_11   1.000000000000e+00
    serve_3_11  OBJ        1.454735381865e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_12  served_12   1.000000000000e+00
    serve_3_12  only_if_open_3_12   1.000000000000e+00
    serve_3_12  OBJ        4.065103367481e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_13  served_13   1.000000000000e+00
    serve_3_13  only_if_open_3_13   1.000000000000e+00
    serve_3_13  OBJ        9.099589616623e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_14  served_14   1.000000000000e+00
    serve_3_14  only_if_open_3_14   1.000000000000e+00
    serve_3_14  OBJ        4.306688856820e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_15  served_15   1.000000000000e+00
    serve_3_15  only_if_open_3_15   1.000000000000e+00
    serve_3_15  OBJ        8.227062801815e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_16  served_16   1.000000000000e+00
    serve_3_16  only_if_open_3_16   1.000000000000e+00
    serve_3_16  OBJ        4.153840373712e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_17  served_17   1.000000000000e+00
    serve_3_17  only_if_open_3_17   1.000000000000e+00
    serve_3_17  OBJ        8.298039852781e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_18  served_18   1.000000000000e+00
    serve_3_18  only_if_open_3_18   1.000000000000e+00
    serve_3_18  OBJ        9.954560807292e-01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_19  served_19   1.000000000000e+00
    serve_3_19  only_if_open_3_19   1.000000000000e+00
    serve_3_19  OBJ        3.650461577583e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_2  served_2   1.000000000000e+00
    serve_3_2  only_if_open_3_2   1.000000000000e+00
    serve_3_2  OBJ        2.884212144312e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_20  served_20   1.000000000000e+00
    serve_3_20  only_if_open_3_20   1.000000000000e+00
    serve_3_20  OBJ        7.863003716564e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_21  served_21   1.000000000000e+00
    serve_3_21  only_if_open_3_21   1.000000000000e+00
    serve_3_21  OBJ        6.526145763366e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_22  served_22   1.000000000000e+00
    serve_3_22  only_if_open_3_22   1.000000000000e+00
    serve_3_22  OBJ        2.738490985996e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_23  served_23   1.000000000000e+00
    serve_3_23  only_if_open_3_23   1.000000000000e+00
    serve_3_23  OBJ        7.026520706598e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_24  served_24   1.000000000000e+00
    serve_3_24  only_if_open_3_24   1.000000000000e+00
    serve_3_24  OBJ        9.438014269421e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_25  served_25   1.000000000000e+00
    serve_3_25  only_if_open_3_25   1.000000000000e+00
    serve_3_25  OBJ        1.268171022612e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_26  served_26   1.000000000000e+00
    serve_3_26  only_if_open_3_26   1.000000000000e+00
    serve_3_26  OBJ        8.647782954008e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_27  served_27   1.000000000000e+00
    serve_3_27  only_if_open_3_27   1.000000000000e+00
    serve_3_27  OBJ        5.946415160034e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_28  served_28   1.000000000000e+00
    serve_3_28  only_if_open_3_28   1.000000000000e+00
    serve_3_28  OBJ        3.807705083109e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_29  served_29   1.000000000000e+00
    serve_3_29  only_if_open_3_29   1.000000000000e+00
    serve_3_29  OBJ        4.297740611786e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_3  served_3   1.000000000000e+00
    serve_3_3  only_if_open_3_3   1.000000000000e+00
    serve_3_3  OBJ        4.128963426809e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_30  served_30   1.000000000000e+00
    serve_3_30  only_if_open_3_30   1.000000000000e+00
    serve_3_30  OBJ        4.888495468335e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_31  served_31   1.000000000000e+00
    serve_3_31  only_if_open_3_31   1.000000000000e+00
    serve_3_31  OBJ        9.764623219360e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_32  served_32   1.000000000000e+00
    serve_3_32  only_if_open_3_32   1.000000000000e+00
    serve_3_32  OBJ        7.756911881018e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_33  served_33   1.000000000000e+00
    serve_3_33  only_if_open_3_33   1.000000000000e+00
    serve_3_33  OBJ        3.088573627193e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_34  served_34   1.000000000000e+00
    serve_3_34  only_if_open_3_34   1.000000000000e+00
    serve_3_34  OBJ        2.698367855008e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_35  served_35   1.000000000000e+00
    serve_3_35  only_if_open_3_35   1.000000000000e+00
    serve_3_35  OBJ        8.631202041893e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_36  served_36   1.000000000000e+00
    serve_3_36  only_if_open_3_36   1.000000000000e+00
    serve_3_36  OBJ        8.813071727377e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_37  served_37   1.000000000000e+00
    serve_3_37  only_if_open_3_37   1.000000000000e+00
    serve_3_37  OBJ        5.107065055436e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_38  served_38   1.000000000000e+00
    serve_3_38  only_if_open_3_38   1.000000000000e+00
    serve_3_38  OBJ        3.442957309623e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_39  served_39   1.000000000000e+00
    serve_3_39  only_if_open_3_39   1.000000000000e+00
    serve_3_39  OBJ        9.949173481609e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_4  served_4   1.000000000000e+00
    serve_3_4  only_if_open_3_4   1.000000000000e+00
    serve_3_4  OBJ        8.181209709709e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_5  served_5   1.000000000000e+00
    serve_3_5  only_if_open_3_5   1.000000000000e+00
    serve_3_5  OBJ        6.265064624198e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_6  served_6   1.000000000000e+00
    serve_3_6  only_if_open_3_6   1.000000000000e+00
    serve_3_6  OBJ        9.590776426974e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_7  served_7   1.000000000000e+00
    serve_3_7  only_if_open_3_7   1.000000000000e+00
    serve_3_7  OBJ        3.694044110917e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_8  served_8   1.000000000000e+00
    serve_3_8  only_if_open_3_8   1.000000000000e+00
    serve_3_8  OBJ        5.526115105213e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_3_9  served_9   1.000000000000e+00
    serve_3_9  only_if_open_3_9   1.000000000000e+00
    serve_3_9  OBJ        5.939242016132e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_0  served_0   1.000000000000e+00
    serve_4_0  only_if_open_4_0   1.000000000000e+00
    serve_4_0  OBJ        3.159435453677e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_1  served_1   1.000000000000e+00
    serve_4_1  only_if_open_4_1   1.000000000000e+00
    serve_4_1  OBJ        1.827123789266e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_10  served_10   1.000000000000e+00
    serve_4_10  only_if_open_4_10   1.000000000000e+00
    serve_4_10  OBJ        1.412465569010e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_11  served_11   1.000000000000e+00
    serve_4_11  only_if_open_4_11   1.000000000000e+00
    serve_4_11  OBJ        6.700618493149e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_12  served_12   1.000000000000e+00
    serve_4_12  only_if_open_4_12   1.000000000000e+00
    serve_4_12  OBJ        7.146185366548e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_13  served_13   1.000000000000e+00
    serve_4_13  only_if_open_4_13   1.000000000000e+00
    serve_4_13  OBJ        1.670529287823e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_14  served_14   1.000000000000e+00
    serve_4_14  only_if_open_4_14   1.000000000000e+00
    serve_4_14  OBJ        3.955572731049e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_15  served_15   1.000000000000e+00
    serve_4_15  only_if_open_4_15   1.000000000000e+00
    serve_4_15  OBJ        9.102557662161e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_16  served_16   1.000000000000e+00
    serve_4_16  only_if_open_4_16   1.000000000000e+00
    serve_4_16  OBJ        5.614007675502e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_17  served_17   1.000000000000e+00
    serve_4_17  only_if_open_4_17   1.000000000000e+00
    serve_4_17  OBJ        5.783359149263e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_18  served_18   1.000000000000e+00
    serve_4_18  only_if_open_4_18   1.000000000000e+00
    serve_4_18  OBJ        1.941297728908e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_19  served_19   1.000000000000e+00
    serve_4_19  only_if_open_4_19   1.000000000000e+00
    serve_4_19  OBJ        5.260222486179e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_2  served_2   1.000000000000e+00
    serve_4_2  only_if_open_4_2   1.000000000000e+00
    serve_4_2  OBJ        8.800981213041e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_20  served_20   1.000000000000e+00
    serve_4_20  only_if_open_4_20   1.000000000000e+00
    serve_4_20  OBJ        5.234347273949e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_21  served_21   1.000000000000e+00
    serve_4_21  only_if_open_4_21   1.000000000000e+00
    serve_4_21  OBJ        8.893564024627e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_22  served_22   1.000000000000e+00
    serve_4_22  only_if_open_4_22   1.000000000000e+00
    serve_4_22  OBJ        9.819426931267e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_23  served_23   1.000000000000e+00
    serve_4_23  only_if_open_4_23   1.000000000000e+00
    serve_4_23  OBJ        5.713956004558e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_24  served_24   1.000000000000e+00
    serve_4_24  only_if_open_4_24   1.000000000000e+00
    serve_4_24  OBJ        6.408882664310e-01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_25  served_25   1.000000000000e+00
    serve_4_25  only_if_open_4_25   1.000000000000e+00
    serve_4_25  OBJ        7.726492012254e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_26  served_26   1.000000000000e+00
    serve_4_26  only_if_open_4_26   1.000000000000e+00
    serve_4_26  OBJ        9.782657138401e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_27  served_27   1.000000000000e+00
    serve_4_27  only_if_open_4_27   1.000000000000e+00
    serve_4_27  OBJ        5.898700283210e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_28  served_28   1.000000000000e+00
    serve_4_28  only_if_open_4_28   1.000000000000e+00
    serve_4_28  OBJ        3.196816362827e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_29  served_29   1.000000000000e+00
    serve_4_29  only_if_open_4_29   1.000000000000e+00
    serve_4_29  OBJ        1.875077157278e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_3  served_3   1.000000000000e+00
    serve_4_3  only_if_open_4_3   1.000000000000e+00
    serve_4_3  OBJ        8.123353981113e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_30  served_30   1.000000000000e+00
    serve_4_30  only_if_open_4_30   1.000000000000e+00
    serve_4_30  OBJ        6.725266339169e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_31  served_31   1.000000000000e+00
    serve_4_31  only_if_open_4_31   1.000000000000e+00
    serve_4_31  OBJ        1.951073984568e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_32  served_32   1.000000000000e+00
    serve_4_32  only_if_open_4_32   1.000000000000e+00
    serve_4_32  OBJ        5.776878925179e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_33  served_33   1.000000000000e+00
    serve_4_33  only_if_open_4_33   1.000000000000e+00
    serve_4_33  OBJ        6.022391763796e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_34  served_34   1.000000000000e+00
    serve_4_34  only_if_open_4_34   1.000000000000e+00
    serve_4_34  OBJ        9.624230931244e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_35  served_35   1.000000000000e+00
    serve_4_35  only_if_open_4_35   1.000000000000e+00
    serve_4_35  OBJ        7.226526552988e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_36  served_36   1.000000000000e+00
    serve_4_36  only_if_open_4_36   1.000000000000e+00
    serve_4_36  OBJ        4.999728236586e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_37  served_37   1.000000000000e+00
    serve_4_37  only_if_open_4_37   1.000000000000e+00
    serve_4_37  OBJ        7.440974792826e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_38  served_38   1.000000000000e+00
    serve_4_38  only_if_open_4_38   1.000000000000e+00
    serve_4_38  OBJ        1.772267404747e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_39  served_39   1.000000000000e+00
    serve_4_39  only_if_open_4_39   1.000000000000e+00
    serve_4_39  OBJ        3.880667317845e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_4  served_4   1.000000000000e+00
    serve_4_4  only_if_open_4_4   1.000000000000e+00
    serve_4_4  OBJ        6.678894055714e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_5  served_5   1.000000000000e+00
    serve_4_5  only_if_open_4_5   1.000000000000e+00
    serve_4_5  OBJ        9.584136317780e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_6  served_6   1.000000000000e+00
    serve_4_6  only_if_open_4_6   1.000000000000e+00
    serve_4_6  OBJ        9.257145772144e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_7  served_7   1.000000000000e+00
    serve_4_7  only_if_open_4_7   1.000000000000e+00
    serve_4_7  OBJ        7.482485033018e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_8  served_8   1.000000000000e+00
    serve_4_8  only_if_open_4_8   1.000000000000e+00
    serve_4_8  OBJ        8.607014095477e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_4_9  served_9   1.000000000000e+00
    serve_4_9  only_if_open_4_9   1.000000000000e+00
    serve_4_9  OBJ        2.471467403221e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_0  served_0   1.000000000000e+00
    serve_5_0  only_if_open_5_0   1.000000000000e+00
    serve_5_0  OBJ        6.289549845497e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_1  served_1   1.000000000000e+00
    serve_5_1  only_if_open_5_1   1.000000000000e+00
    serve_5_1  OBJ        7.258808637758e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_10  served_10   1.000000000000e+00
    serve_5_10  only_if_open_5_10   1.000000000000e+00
    serve_5_10  OBJ        7.356290533063e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_11  served_11   1.000000000000e+00
    serve_5_11  only_if_open_5_11   1.000000000000e+00
    serve_5_11  OBJ        7.032625356922e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_12  served_12   1.000000000000e+00
    serve_5_12  only_if_open_5_12   1.000000000000e+00
    serve_5_12  OBJ        8.688542943473e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_13  served_13   1.000000000000e+00
    serve_5_13  only_if_open_5_13   1.000000000000e+00
    serve_5_13  OBJ        6.340699793474e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_14  served_14   1.000000000000e+00
    serve_5_14  only_if_open_5_14   1.000000000000e+00
    serve_5_14  OBJ        4.965716937989e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_15  served_15   1.000000000000e+00
    serve_5_15  only_if_open_5_15   1.000000000000e+00
    serve_5_15  OBJ        1.635434161965e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_16  served_16   1.000000000000e+00
    serve_5_16  only_if_open_5_16   1.000000000000e+00
    serve_5_16  OBJ        6.737334377273e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_17  served_17   1.000000000000e+00
    serve_5_17  only_if_open_5_17   1.000000000000e+00
    serve_5_17  OBJ        3.180173878458e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_18  served_18   1.000000000000e+00
    serve_5_18  only_if_open_5_18   1.000000000000e+00
    serve_5_18  OBJ        7.108798632659e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_19  served_19   1.000000000000e+00
    serve_5_19  only_if_open_5_19   1.000000000000e+00
    serve_5_19  OBJ        4.603553288673e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_2  served_2   1.000000000000e+00
    serve_5_2  only_if_open_5_2   1.000000000000e+00
    serve_5_2  OBJ        8.776788675949e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_20  served_20   1.000000000000e+00
    serve_5_20  only_if_open_5_20   1.000000000000e+00
    serve_5_20  OBJ        5.074698605445e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_21  served_21   1.000000000000e+00
    serve_5_21  only_if_open_5_21   1.000000000000e+00
    serve_5_21  OBJ        7.896657324599e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_22  served_22   1.000000000000e+00
    serve_5_22  only_if_open_5_22   1.000000000000e+00
    serve_5_22  OBJ        9.274547552338e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_23  served_23   1.000000000000e+00
    serve_5_23  only_if_open_5_23   1.000000000000e+00
    serve_5_23  OBJ        5.787585033235e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_24  served_24   1.000000000000e+00
    serve_5_24  only_if_open_5_24   1.000000000000e+00
    serve_5_24  OBJ        1.972349472959e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_25  served_25   1.000000000000e+00
    serve_5_25  only_if_open_5_25   1.000000000000e+00
    serve_5_25  OBJ        8.081367518136e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_26  served_26   1.000000000000e+00
    serve_5_26  only_if_open_5_26   1.000000000000e+00
    serve_5_26  OBJ        4.888460361293e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_27  served_27   1.000000000000e+00
    serve_5_27  only_if_open_5_27   1.000000000000e+00
    serve_5_27  OBJ        9.886953333678e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_28  served_28   1.000000000000e+00
    serve_5_28  only_if_open_5_28   1.000000000000e+00
    serve_5_28  OBJ        1.829433246757e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_29  served_29   1.000000000000e+00
    serve_5_29  only_if_open_5_29   1.000000000000e+00
    serve_5_29  OBJ        9.630191401243e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_3  served_3   1.000000000000e+00
    serve_5_3  only_if_open_5_3   1.000000000000e+00
    serve_5_3  OBJ        3.950917083580e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_30  served_30   1.000000000000e+00
    serve_5_30  only_if_open_5_30   1.000000000000e+00
    serve_5_30  OBJ        8.009170366086e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_31  served_31   1.000000000000e+00
    serve_5_31  only_if_open_5_31   1.000000000000e+00
    serve_5_31  OBJ        4.812604965753e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_32  served_32   1.000000000000e+00
    serve_5_32  only_if_open_5_32   1.000000000000e+00
    serve_5_32  OBJ        8.135340641796e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_33  served_33   1.000000000000e+00
    serve_5_33  only_if_open_5_33   1.000000000000e+00
    serve_5_33  OBJ        6.028489052411e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_34  served_34   1.000000000000e+00
    serve_5_34  only_if_open_5_34   1.000000000000e+00
    serve_5_34  OBJ        6.551210639914e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_35  served_35   1.000000000000e+00
    serve_5_35  only_if_open_5_35   1.000000000000e+00
    serve_5_35  OBJ        9.136907627074e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_36  served_36   1.000000000000e+00
    serve_5_36  only_if_open_5_36   1.000000000000e+00
    serve_5_36  OBJ        6.527041641129e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_37  served_37   1.000000000000e+00
    serve_5_37  only_if_open_5_37   1.000000000000e+00
    serve_5_37  OBJ        8.349882039584e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_38  served_38   1.000000000000e+00
    serve_5_38  only_if_open_5_38   1.000000000000e+00
    serve_5_38  OBJ        3.818147799662e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_39  served_39   1.000000000000e+00
    serve_5_39  only_if_open_5_39   1.000000000000e+00
    serve_5_39  OBJ        3.255456161007e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_4  served_4   1.000000000000e+00
    serve_5_4  only_if_open_5_4   1.000000000000e+00
    serve_5_4  OBJ        8.735226311207e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_5  served_5   1.000000000000e+00
    serve_5_5  only_if_open_5_5   1.000000000000e+00
    serve_5_5  OBJ        4.723003367500e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_6  served_6   1.000000000000e+00
    serve_5_6  only_if_open_5_6   1.000000000000e+00
    serve_5_6  OBJ        9.126219336409e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_7  served_7   1.000000000000e+00
    serve_5_7  only_if_open_5_7   1.000000000000e+00
    serve_5_7  OBJ        7.659171177389e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_8  served_8   1.000000000000e+00
    serve_5_8  only_if_open_5_8   1.000000000000e+00
    serve_5_8  OBJ        9.153239601118e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_5_9  served_9   1.000000000000e+00
    serve_5_9  only_if_open_5_9   1.000000000000e+00
    serve_5_9  OBJ        1.274030090489e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_0  served_0   1.000000000000e+00
    serve_6_0  only_if_open_6_0   1.000000000000e+00
    serve_6_0  OBJ        9.940267712100e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_1  served_1   1.000000000000e+00
    serve_6_1  only_if_open_6_1   1.000000000000e+00
    serve_6_1  OBJ        7.811905020764e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_10  served_10   1.000000000000e+00
    serve_6_10  only_if_open_6_10   1.000000000000e+00
    serve_6_10  OBJ        7.966391827461e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_11  served_11   1.000000000000e+00
    serve_6_11  only_if_open_6_11   1.000000000000e+00
    serve_6_11  OBJ        2.253284418757e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_12  served_12   1.000000000000e+00
    serve_6_12  only_if_open_6_12   1.000000000000e+00
    serve_6_12  OBJ        3.623079504846e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_13  served_13   1.000000000000e+00
    serve_6_13  only_if_open_6_13   1.000000000000e+00
    serve_6_13  OBJ        4.174481122044e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_14  served_14   1.000000000000e+00
    serve_6_14  only_if_open_6_14   1.000000000000e+00
    serve_6_14  OBJ        5.414099836302e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_15  served_15   1.000000000000e+00
    serve_6_15  only_if_open_6_15   1.000000000000e+00
    serve_6_15  OBJ        1.126136655406e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_16  served_16   1.000000000000e+00
    serve_6_16  only_if_open_6_16   1.000000000000e+00
    serve_6_16  OBJ        4.069478006393e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_17  served_17   1.000000000000e+00
    serve_6_17  only_if_open_6_17   1.000000000000e+00
    serve_6_17  OBJ        3.006901069229e-02
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_18  served_18   1.000000000000e+00
    serve_6_18  only_if_open_6_18   1.000000000000e+00
    serve_6_18  OBJ        7.443807263474e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_19  served_19   1.000000000000e+00
    serve_6_19  only_if_open_6_19   1.000000000000e+00
    serve_6_19  OBJ        8.518759122343e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_2  served_2   1.000000000000e+00
    serve_6_2  only_if_open_6_2   1.000000000000e+00
    serve_6_2  OBJ        4.855351387796e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_20  served_20   1.000000000000e+00
    serve_6_20  only_if_open_6_20   1.000000000000e+00
    serve_6_20  OBJ        1.389316791202e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_21  served_21   1.000000000000e+00
    serve_6_21  only_if_open_6_21   1.000000000000e+00
    serve_6_21  OBJ        7.037857692668e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_22  served_22   1.000000000000e+00
    serve_6_22  only_if_open_6_22   1.000000000000e+00
    serve_6_22  OBJ        8.211030883946e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_23  served_23   1.000000000000e+00
    serve_6_23  only_if_open_6_23   1.000000000000e+00
    serve_6_23  OBJ        9.818283228718e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_24  served_24   1.000000000000e+00
    serve_6_24  only_if_open_6_24   1.000000000000e+00
    serve_6_24  OBJ        8.437905623687e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_25  served_25   1.000000000000e+00
    serve_6_25  only_if_open_6_25   1.000000000000e+00
    serve_6_25  OBJ        4.241064854440e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_26  served_26   1.000000000000e+00
    serve_6_26  only_if_open_6_26   1.000000000000e+00
    serve_6_26  OBJ        9.796887085097e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_27  served_27   1.000000000000e+00
    serve_6_27  only_if_open_6_27   1.000000000000e+00
    serve_6_27  OBJ        9.739844048524e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_28  served_28   1.000000000000e+00
    serve_6_28  only_if_open_6_28   1.000000000000e+00
    serve_6_28  OBJ        5.036769792006e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_29  served_29   1.000000000000e+00
    serve_6_29  only_if_open_6_29   1.000000000000e+00
    serve_6_29  OBJ        7.534465385839e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_3  served_3   1.000000000000e+00
    serve_6_3  only_if_open_6_3   1.000000000000e+00
    serve_6_3  OBJ        4.226283964248e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_30  served_30   1.000000000000e+00
    serve_6_30  only_if_open_6_30   1.000000000000e+00
    serve_6_30  OBJ        9.138376676732e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_31  served_31   1.000000000000e+00
    serve_6_31  only_if_open_6_31   1.000000000000e+00
    serve_6_31  OBJ        4.761470719688e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_32  served_32   1.000000000000e+00
    serve_6_32  only_if_open_6_32   1.000000000000e+00
    serve_6_32  OBJ        8.637862410971e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_33  served_33   1.000000000000e+00
    serve_6_33  only_if_open_6_33   1.000000000000e+00
    serve_6_33  OBJ        7.015685660619e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_34  served_34   1.000000000000e+00
    serve_6_34  only_if_open_6_34   1.000000000000e+00
    serve_6_34  OBJ        2.939242559746e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_35  served_35   1.000000000000e+00
    serve_6_35  only_if_open_6_35   1.000000000000e+00
    serve_6_35  OBJ        7.676522699835e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_36  served_36   1.000000000000e+00
    serve_6_36  only_if_open_6_36   1.000000000000e+00
    serve_6_36  OBJ        5.706847858595e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_37  served_37   1.000000000000e+00
    serve_6_37  only_if_open_6_37   1.000000000000e+00
    serve_6_37  OBJ        9.384515343331e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_38  served_38   1.000000000000e+00
    serve_6_38  only_if_open_6_38   1.000000000000e+00
    serve_6_38  OBJ        3.913804263047e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_39  served_39   1.000000000000e+00
    serve_6_39  only_if_open_6_39   1.000000000000e+00
    serve_6_39  OBJ        7.374101339781e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_4  served_4   1.000000000000e+00
    serve_6_4  only_if_open_6_4   1.000000000000e+00
    serve_6_4  OBJ        8.775289058718e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_5  served_5   1.000000000000e+00
    serve_6_5  only_if_open_6_5   1.000000000000e+00
    serve_6_5  OBJ        8.681487221489e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_6  served_6   1.000000000000e+00
    serve_6_6  only_if_open_6_6   1.000000000000e+00
    serve_6_6  OBJ        7.084187569139e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_7  served_7   1.000000000000e+00
    serve_6_7  only_if_open_6_7   1.000000000000e+00
    serve_6_7  OBJ        7.891546237051e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_8  served_8   1.000000000000e+00
    serve_6_8  only_if_open_6_8   1.000000000000e+00
    serve_6_8  OBJ        7.991963797161e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_6_9  served_9   1.000000000000e+00
    serve_6_9  only_if_open_6_9   1.000000000000e+00
    serve_6_9  OBJ        3.222867247398e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_0  served_0   1.000000000000e+00
    serve_7_0  only_if_open_7_0   1.000000000000e+00
    serve_7_0  OBJ        4.761669632170e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_1  served_1   1.000000000000e+00
    serve_7_1  only_if_open_7_1   1.000000000000e+00
    serve_7_1  OBJ        4.285396081429e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_10  served_10   1.000000000000e+00
    serve_7_10  only_if_open_7_10   1.000000000000e+00
    serve_7_10  OBJ        4.021822090460e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_11  served_11   1.000000000000e+00
    serve_7_11  only_if_open_7_11   1.000000000000e+00
    serve_7_11  OBJ        7.114868241178e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_12  served_12   1.000000000000e+00
    serve_7_12  only_if_open_7_12   1.000000000000e+00
    serve_7_12  OBJ        5.690258542634e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_13  served_13   1.000000000000e+00
    serve_7_13  only_if_open_7_13   1.000000000000e+00
    serve_7_13  OBJ        8.259572221704e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_14  served_14   1.000000000000e+00
    serve_7_14  only_if_open_7_14   1.000000000000e+00
    serve_7_14  OBJ        5.321604734743e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_15  served_15   1.000000000000e+00
    serve_7_15  only_if_open_7_15   1.000000000000e+00
    serve_7_15  OBJ        8.132440953642e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_16  served_16   1.000000000000e+00
    serve_7_16  only_if_open_7_16   1.000000000000e+00
    serve_7_16  OBJ        9.970102930725e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_17  served_17   1.000000000000e+00
    serve_7_17  only_if_open_7_17   1.000000000000e+00
    serve_7_17  OBJ        3.505548113679e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_18  served_18   1.000000000000e+00
    serve_7_18  only_if_open_7_18   1.000000000000e+00
    serve_7_18  OBJ        1.710214400207e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_19  served_19   1.000000000000e+00
    serve_7_19  only_if_open_7_19   1.000000000000e+00
    serve_7_19  OBJ        3.916747994539e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_2  served_2   1.000000000000e+00
    serve_7_2  only_if_open_7_2   1.000000000000e+00
    serve_7_2  OBJ        4.237374429704e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_20  served_20   1.000000000000e+00
    serve_7_20  only_if_open_7_20   1.000000000000e+00
    serve_7_20  OBJ        7.530499898657e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_21  served_21   1.000000000000e+00
    serve_7_21  only_if_open_7_21   1.000000000000e+00
    serve_7_21  OBJ        4.392289318583e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_22  served_22   1.000000000000e+00
    serve_7_22  only_if_open_7_22   1.000000000000e+00
    serve_7_22  OBJ        5.883801094292e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_23  served_23   1.000000000000e+00
    serve_7_23  only_if_open_7_23   1.000000000000e+00
    serve_7_23  OBJ        1.273584719217e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_24  served_24   1.000000000000e+00
    serve_7_24  only_if_open_7_24   1.000000000000e+00
    serve_7_24  OBJ        7.261235109340e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_25  served_25   1.000000000000e+00
    serve_7_25  only_if_open_7_25   1.000000000000e+00
    serve_7_25  OBJ        2.800824018665e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_26  served_26   1.000000000000e+00
    serve_7_26  only_if_open_7_26   1.000000000000e+00
    serve_7_26  OBJ        1.906175604040e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_27  served_27   1.000000000000e+00
    serve_7_27  only_if_open_7_27   1.000000000000e+00
    serve_7_27  OBJ        8.629499985832e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_28  served_28   1.000000000000e+00
    serve_7_28  only_if_open_7_28   1.000000000000e+00
    serve_7_28  OBJ        5.644128211206e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_29  served_29   1.000000000000e+00
    serve_7_29  only_if_open_7_29   1.000000000000e+00
    serve_7_29  OBJ        4.844989423463e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_3  served_3   1.000000000000e+00
    serve_7_3  only_if_open_7_3   1.000000000000e+00
    serve_7_3  OBJ        5.863003535908e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_30  served_30   1.000000000000e+00
    serve_7_30  only_if_open_7_30   1.000000000000e+00
    serve_7_30  OBJ        8.988237652485e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_31  served_31   1.000000000000e+00
    serve_7_31  only_if_open_7_31   1.000000000000e+00
    serve_7_31  OBJ        8.601243606100e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_32  served_32   1.000000000000e+00
    serve_7_32  only_if_open_7_32   1.000000000000e+00
    serve_7_32  OBJ        6.961544503409e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_33  served_33   1.000000000000e+00
    serve_7_33  only_if_open_7_33   1.000000000000e+00
    serve_7_33  OBJ        3.279822897646e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_34  served_34   1.000000000000e+00
    serve_7_34  only_if_open_7_34   1.000000000000e+00
    serve_7_34  OBJ        1.754097499851e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_35  served_35   1.000000000000e+00
    serve_7_35  only_if_open_7_35   1.000000000000e+00
    serve_7_35  OBJ        6.747986499673e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_36  served_36   1.000000000000e+00
    serve_7_36  only_if_open_7_36   1.000000000000e+00
    serve_7_36  OBJ        3.628219508629e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_37  served_37   1.000000000000e+00
    serve_7_37  only_if_open_7_37   1.000000000000e+00
    serve_7_37  OBJ        3.298958324939e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_38  served_38   1.000000000000e+00
    serve_7_38  only_if_open_7_38   1.000000000000e+00
    serve_7_38  OBJ        9.436777652292e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_39  served_39   1.000000000000e+00
    serve_7_39  only_if_open_7_39   1.000000000000e+00
    serve_7_39  OBJ        1.992983406795e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_4  served_4   1.000000000000e+00
    serve_7_4  only_if_open_7_4   1.000000000000e+00
    serve_7_4  OBJ        1.226906601761e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_5  served_5   1.000000000000e+00
    serve_7_5  only_if_open_7_5   1.000000000000e+00
    serve_7_5  OBJ        9.337689099568e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_6  served_6   1.000000000000e+00
    serve_7_6  only_if_open_7_6   1.000000000000e+00
    serve_7_6  OBJ        6.840504480750e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_7  served_7   1.000000000000e+00
    serve_7_7  only_if_open_7_7   1.000000000000e+00
    serve_7_7  OBJ        8.237813583928e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_8  served_8   1.000000000000e+00
    serve_7_8  only_if_open_7_8   1.000000000000e+00
    serve_7_8  OBJ        8.968012322638e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_7_9  served_9   1.000000000000e+00
    serve_7_9  only_if_open_7_9   1.000000000000e+00
    serve_7_9  OBJ        5.833200469235e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_0  served_0   1.000000000000e+00
    serve_8_0  only_if_open_8_0   1.000000000000e+00
    serve_8_0  OBJ        5.121736578377e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_1  served_1   1.000000000000e+00
    serve_8_1  only_if_open_8_1   1.000000000000e+00
    serve_8_1  OBJ        2.401320067135e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_10  served_10   1.000000000000e+00
    serve_8_10  only_if_open_8_10   1.000000000000e+00
    serve_8_10  OBJ        7.167506805637e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_11  served_11   1.000000000000e+00
    serve_8_11  only_if_open_8_11   1.000000000000e+00
    serve_8_11  OBJ        6.460450235664e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_12  served_12   1.000000000000e+00
    serve_8_12  only_if_open_8_12   1.000000000000e+00
    serve_8_12  OBJ        6.113386842752e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_13  served_13   1.000000000000e+00
    serve_8_13  only_if_open_8_13   1.000000000000e+00
    serve_8_13  OBJ        7.371643262454e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_14  served_14   1.000000000000e+00
    serve_8_14  only_if_open_8_14   1.000000000000e+00
    serve_8_14  OBJ        2.464059690510e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_15  served_15   1.000000000000e+00
    serve_8_15  only_if_open_8_15   1.000000000000e+00
    serve_8_15  OBJ        5.743780480979e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_16  served_16   1.000000000000e+00
    serve_8_16  only_if_open_8_16   1.000000000000e+00
    serve_8_16  OBJ        3.941867660289e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_17  served_17   1.000000000000e+00
    serve_8_17  only_if_open_8_17   1.000000000000e+00
    serve_8_17  OBJ        9.920232285814e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_18  served_18   1.000000000000e+00
    serve_8_18  only_if_open_8_18   1.000000000000e+00
    serve_8_18  OBJ        9.237453573752e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_19  served_19   1.000000000000e+00
    serve_8_19  only_if_open_8_19   1.000000000000e+00
    serve_8_19  OBJ        1.520079025225e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_2  served_2   1.000000000000e+00
    serve_8_2  only_if_open_8_2   1.000000000000e+00
    serve_8_2  OBJ        1.633680911370e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_20  served_20   1.000000000000e+00
    serve_8_20  only_if_open_8_20   1.000000000000e+00
    serve_8_20  OBJ        5.899605926495e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_21  served_21   1.000000000000e+00
    serve_8_21  only_if_open_8_21   1.000000000000e+00
    serve_8_21  OBJ        6.962151061035e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_22  served_22   1.000000000000e+00
    serve_8_22  only_if_open_8_22   1.000000000000e+00
    serve_8_22  OBJ        1.365434143009e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_23  served_23   1.000000000000e+00
    serve_8_23  only_if_open_8_23   1.000000000000e+00
    serve_8_23  OBJ        3.125956471012e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_24  served_24   1.000000000000e+00
    serve_8_24  only_if_open_8_24   1.000000000000e+00
    serve_8_24  OBJ        7.159178469255e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_25  served_25   1.000000000000e+00
    serve_8_25  only_if_open_8_25   1.000000000000e+00
    serve_8_25  OBJ        9.011080934228e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_26  served_26   1.000000000000e+00
    serve_8_26  only_if_open_8_26   1.000000000000e+00
    serve_8_26  OBJ        3.417426502061e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_27  served_27   1.000000000000e+00
    serve_8_27  only_if_open_8_27   1.000000000000e+00
    serve_8_27  OBJ        2.389437116913e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_28  served_28   1.000000000000e+00
    serve_8_28  only_if_open_8_28   1.000000000000e+00
    serve_8_28  OBJ        8.217920027302e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_29  served_29   1.000000000000e+00
    serve_8_29  only_if_open_8_29   1.000000000000e+00
    serve_8_29  OBJ        5.849826802257e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_3  served_3   1.000000000000e+00
    serve_8_3  only_if_open_8_3   1.000000000000e+00
    serve_8_3  OBJ        8.834187336336e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_30  served_30   1.000000000000e+00
    serve_8_30  only_if_open_8_30   1.000000000000e+00
    serve_8_30  OBJ        4.765884217058e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_31  served_31   1.000000000000e+00
    serve_8_31  only_if_open_8_31   1.000000000000e+00
    serve_8_31  OBJ        2.561500214279e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_32  served_32   1.000000000000e+00
    serve_8_32  only_if_open_8_32   1.000000000000e+00
    serve_8_32  OBJ        7.265834864832e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_33  served_33   1.000000000000e+00
    serve_8_33  only_if_open_8_33   1.000000000000e+00
    serve_8_33  OBJ        1.789142089698e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_34  served_34   1.000000000000e+00
    serve_8_34  only_if_open_8_34   1.000000000000e+00
    serve_8_34  OBJ        5.799701805641e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_35  served_35   1.000000000000e+00
    serve_8_35  only_if_open_8_35   1.000000000000e+00
    serve_8_35  OBJ        1.911102734601e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_36  served_36   1.000000000000e+00
    serve_8_36  only_if_open_8_36   1.000000000000e+00
    serve_8_36  OBJ        9.755329784268e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_37  served_37   1.000000000000e+00
    serve_8_37  only_if_open_8_37   1.000000000000e+00
    serve_8_37  OBJ        1.074772283861e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_38  served_38   1.000000000000e+00
    serve_8_38  only_if_open_8_38   1.000000000000e+00
    serve_8_38  OBJ        4.520887883271e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_39  served_39   1.000000000000e+00
    serve_8_39  only_if_open_8_39   1.000000000000e+00
    serve_8_39  OBJ        3.946597970710e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_4  served_4   1.000000000000e+00
    serve_8_4  only_if_open_8_4   1.000000000000e+00
    serve_8_4  OBJ        7.892475482527e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_5  served_5   1.000000000000e+00
    serve_8_5  only_if_open_8_5   1.000000000000e+00
    serve_8_5  OBJ        5.568354900540e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_6  served_6   1.000000000000e+00
    serve_8_6  only_if_open_8_6   1.000000000000e+00
    serve_8_6  OBJ        2.224533959914e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_7  served_7   1.000000000000e+00
    serve_8_7  only_if_open_8_7   1.000000000000e+00
    serve_8_7  OBJ        5.577475826213e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_8  served_8   1.000000000000e+00
    serve_8_8  only_if_open_8_8   1.000000000000e+00
    serve_8_8  OBJ        1.214652611361e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_8_9  served_9   1.000000000000e+00
    serve_8_9  only_if_open_8_9   1.000000000000e+00
    serve_8_9  OBJ        7.129936309379e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_0  served_0   1.000000000000e+00
    serve_9_0  only_if_open_9_0   1.000000000000e+00
    serve_9_0  OBJ        2.323114752855e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_1  served_1   1.000000000000e+00
    serve_9_1  only_if_open_9_1   1.000000000000e+00
    serve_9_1  OBJ        7.487557250039e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_10  served_10   1.000000000000e+00
    serve_9_10  only_if_open_9_10   1.000000000000e+00
    serve_9_10  OBJ        9.450246483046e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_11  served_11   1.000000000000e+00
    serve_9_11  only_if_open_9_11   1.000000000000e+00
    serve_9_11  OBJ        1.625697247533e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_12  served_12   1.000000000000e+00
    serve_9_12  only_if_open_9_12   1.000000000000e+00
    serve_9_12  OBJ        8.520523324628e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_13  served_13   1.000000000000e+00
    serve_9_13  only_if_open_9_13   1.000000000000e+00
    serve_9_13  OBJ        8.221371590644e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_14  served_14   1.000000000000e+00
    serve_9_14  only_if_open_9_14   1.000000000000e+00
    serve_9_14  OBJ        3.912937570781e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_15  served_15   1.000000000000e+00
    serve_9_15  only_if_open_9_15   1.000000000000e+00
    serve_9_15  OBJ        4.667835198443e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_16  served_16   1.000000000000e+00
    serve_9_16  only_if_open_9_16   1.000000000000e+00
    serve_9_16  OBJ        8.240018076499e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_17  served_17   1.000000000000e+00
    serve_9_17  only_if_open_9_17   1.000000000000e+00
    serve_9_17  OBJ        6.806863255702e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_18  served_18   1.000000000000e+00
    serve_9_18  only_if_open_9_18   1.000000000000e+00
    serve_9_18  OBJ        8.369437364291e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_19  served_19   1.000000000000e+00
    serve_9_19  only_if_open_9_19   1.000000000000e+00
    serve_9_19  OBJ        7.575965858321e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_2  served_2   1.000000000000e+00
    serve_9_2  only_if_open_9_2   1.000000000000e+00
    serve_9_2  OBJ        6.437047620803e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_20  served_20   1.000000000000e+00
    serve_9_20  only_if_open_9_20   1.000000000000e+00
    serve_9_20  OBJ        6.912714794406e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_21  served_21   1.000000000000e+00
    serve_9_21  only_if_open_9_21   1.000000000000e+00
    serve_9_21  OBJ        9.129741060069e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_22  served_22   1.000000000000e+00
    serve_9_22  only_if_open_9_22   1.000000000000e+00
    serve_9_22  OBJ        8.228071330946e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_23  served_23   1.000000000000e+00
    serve_9_23  only_if_open_9_23   1.000000000000e+00
    serve_9_23  OBJ        1.790626875830e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_24  served_24   1.000000000000e+00
    serve_9_24  only_if_open_9_24   1.000000000000e+00
    serve_9_24  OBJ        7.482242750812e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_25  served_25   1.000000000000e+00
    serve_9_25  only_if_open_9_25   1.000000000000e+00
    serve_9_25  OBJ        8.668132311454e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_26  served_26   1.000000000000e+00
    serve_9_26  only_if_open_9_26   1.000000000000e+00
    serve_9_26  OBJ        4.258562402940e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_27  served_27   1.000000000000e+00
    serve_9_27  only_if_open_9_27   1.000000000000e+00
    serve_9_27  OBJ        3.967518871534e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_28  served_28   1.000000000000e+00
    serve_9_28  only_if_open_9_28   1.000000000000e+00
    serve_9_28  OBJ        2.021680939755e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_29  served_29   1.000000000000e+00
    serve_9_29  only_if_open_9_29   1.000000000000e+00
    serve_9_29  OBJ        9.379051086360e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_3  served_3   1.000000000000e+00
    serve_9_3  only_if_open_9_3   1.000000000000e+00
    serve_9_3  OBJ        7.257576850519e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_30  served_30   1.000000000000e+00
    serve_9_30  only_if_open_9_30   1.000000000000e+00
    serve_9_30  OBJ        9.477667836117e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_31  served_31   1.000000000000e+00
    serve_9_31  only_if_open_9_31   1.000000000000e+00
    serve_9_31  OBJ        4.899414988576e-01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_32  served_32   1.000000000000e+00
    serve_9_32  only_if_open_9_32   1.000000000000e+00
    serve_9_32  OBJ        3.229208036640e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_33  served_33   1.000000000000e+00
    serve_9_33  only_if_open_9_33   1.000000000000e+00
    serve_9_33  OBJ        9.907447182412e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_34  served_34   1.000000000000e+00
    serve_9_34  only_if_open_9_34   1.000000000000e+00
    serve_9_34  OBJ        2.646951283884e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_35  served_35   1.000000000000e+00
    serve_9_35  only_if_open_9_35   1.000000000000e+00
    serve_9_35  OBJ        8.306942655177e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_36  served_36   1.000000000000e+00
    serve_9_36  only_if_open_9_36   1.000000000000e+00
    serve_9_36  OBJ        1.731136370205e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_37  served_37   1.000000000000e+00
    serve_9_37  only_if_open_9_37   1.000000000000e+00
    serve_9_37  OBJ        5.863783547984e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_38  served_38   1.000000000000e+00
    serve_9_38  only_if_open_9_38   1.000000000000e+00
    serve_9_38  OBJ        9.584093351794e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_39  served_39   1.000000000000e+00
    serve_9_39  only_if_open_9_39   1.000000000000e+00
    serve_9_39  OBJ        7.165132345658e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_4  served_4   1.000000000000e+00
    serve_9_4  only_if_open_9_4   1.000000000000e+00
    serve_9_4  OBJ        8.280857589649e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_5  served_5   1.000000000000e+00
    serve_9_5  only_if_open_9_5   1.000000000000e+00
    serve_9_5  OBJ        3.527434156964e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_6  served_6   1.000000000000e+00
    serve_9_6  only_if_open_9_6   1.000000000000e+00
    serve_9_6  OBJ        5.198330743342e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_7  served_7   1.000000000000e+00
    serve_9_7  only_if_open_9_7   1.000000000000e+00
    serve_9_7  OBJ        4.267211437302e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_8  served_8   1.000000000000e+00
    serve_9_8  only_if_open_9_8   1.000000000000e+00
    serve_9_8  OBJ        4.061756187275e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    serve_9_9  served_9   1.000000000000e+00
    serve_9_9  only_if_open_9_9   1.000000000000e+00
    serve_9_9  OBJ        1.940274549008e+01
    MARK      'MARKER'                 'INTEND'
RHS
    RHS       served_0   1.000000000000e+00
    RHS       only_if_open_0_0   0.000000000000e+00
    RHS       only_if_open_1_0   0.000000000000e+00
    RHS       only_if_open_2_0   0.000000000000e+00
    RHS       only_if_open_3_0   0.000000000000e+00
    RHS       only_if_open_4_0   0.000000000000e+00
    RHS       only_if_open_5_0   0.000000000000e+00
    RHS       only_if_open_6_0   0.000000000000e+00
    RHS       only_if_open_7_0   0.000000000000e+00
    RHS       only_if_open_8_0   0.000000000000e+00
    RHS       only_if_open_9_0   0.000000000000e+00
    RHS       only_if_open_10_0   0.000000000000e+00
    RHS       only_if_open_11_0   0.000000000000e+00
    RHS       served_1   1.000000000000e+00
    RHS       only_if_open_0_1   0.000000000000e+00
    RHS       only_if_open_1_1   0.000000000000e+00
    RHS       only_if_open_2_1   0.000000000000e+00
    RHS       only_if_open_3_1   0.000000000000e+00
    RHS       only_if_open_4_1   0.000000000000e+00
    RHS       only_if_open_5_1   0.000000000000e+00
    RHS       only_if_open_6_1   0.000000000000e+00
    RHS       only_if_open_7_1   0.000000000000e+00
    RHS       only_if_open_8_1   0.000000000000e+00
    RHS       only_if_open_9_1   0.000000000000e+00
    RHS       only_if_open_10_1   0.000000000000e+00
    RHS       only_if_open_11_1   0.000000000000e+00
    RHS       served_2   1.000000000000e+00
    RHS       only_if_open_0_2   0.000000000000e+00
    RHS       only_if_open_1_2   0.000000000000e+00
    RHS       only_if_open_2_2   0.000000000000e+00
    RHS       only_if_open_3_2   0.000000000000e+00
    RHS       only_if_open_4_2   0.000000000000e+00
    RHS       only_if_open_5_2   0.000000000000e+00
    RHS       only_if_open_6_2   0.000000000000e+00
    RHS       only_if_open_7_2   0.000000000000e+00
    RHS       only_if_open_8_2   0.000000000000e+00
    RHS       only_if_open_9_2   0.000000000000e+00
    RHS       only_if_open_10_2   0.000000000000e+00
    RHS       only_if_open_11_2   0.000000000000e+00
    RHS       served_3   1.000000000000e+00
    RHS       only_if_open_0_3   0.000000000000e+00
    RHS       only_if_open_1_3   0.000000000000e+00
    RHS       only_if_open_2_3   0.000000000000e+00
    RHS       only_if_open_3_3   0.000000000000e+00
    RHS       only_if_open_4_3   0.000000000000e+00
    RHS       only_if_open_5_3   0.000000000000e+00
    RHS       only_if_open_6_3   0.000000000000e+00
    RHS       only_if_open_7_3   0.000000000000e+00
    RHS       only_if_open_8_3   0.000000000000e+00
    RHS       only_if_open_9_3   0.000000000000e+00
    RHS       only_if_open_10_3   0.000000000000e+00
    RHS       only_if_open_11_3   0.000000000000e+00
    RHS       served_4   1.000000000000e+00
    RHS       only_if_open_0_4   0.000000000000e+00
    RHS       only_if_open_1_4   0.000000000000e+00
    RHS       only_if_open_2_4   0.000000000000e+00
    RHS       only_if_open_3_4   0.000000000000e+00
    RHS       only_if_open_4_4   0.000000000000e+00
    RHS       only_if_open_5_4   0.000000000000e+00
    RHS       only_if_open_6_4   0.000000000000e+00
    RHS       only_if_open_7_4   0.000000000000e+00
    RHS       only_if_open_8_4   0.000000000000e+00
    RHS       only_if_open_9_4   0.000000000000e+00
    RHS       only_if_open_10_4   0.000000000000e+00
    RHS       only_if_open_11_4   0.000000000000e+00
    RHS       served_5   1.000000000000e+00
    RHS       only_if_open_0_5   0.000000000000e+00
    RHS       only_if_open_1_5   0.000000000000e+00
    RHS       only_if_open_2_5   0.000000000000e+00
    RHS       only_if_open_3_5   0.000000000000e+00
    RHS       only_if_open_4_5   0.000000000000e+00
    RHS       only_if_open_5_5   0.000000000000e+00
    RHS       only_if_open_6_5   0.000000000000e+00
    RHS       only_if_open_7_5   0.000000000000e+00
    RHS       only_if_open_8_5   0.000000000000e+00
    RHS       only_if_open_9_5   0.000000000000e+00
    RHS       only_if_open_10_5   0.000000000000e+00
    RHS       only_if_open_11_5   0.000000000000e+00
    RHS       served_6   1.000000000000e+00
    RHS       only_if_open_0_6   0.000000000000e+00
    RHS       only_if_open_1_6   0.000000000000e+00
    RHS       only_if_open_2_6   0.000000000000e+00
    RHS       only_if_open_3_6   0.000000000000e+00
    RHS       only_if_open_4_6   0.000000000000e+00
    RHS       only_if_open_5_6   0.000000000000e+00
    RHS       only_if_open_6_6   0.000000000000e+00
    RHS       only_if_open_7_6   0.000000000000e+00
    RHS       only_if_open_8_6   0.000000000000e+00
    RHS       only_if_open_9_6   0.000000000000e+00
    RHS       only_if_open_10_6   0.000000000000e+00
    RHS       only_if_open_11_6   0.000000000000e+00
    RHS       served_7   1.000000000000e+00
    RHS       only_if_open_0_7   0.000000000000e+00
    RHS       only_if_open_1_7   0.000000000000e+00
    RHS       only_if_open_2_7   0.000000000000e+00
    RHS       only_if_open_3_7   0.000000000000e+00
    RHS       only_if_open_4_7   0.000000000000e+00
    RHS       only_if_open_5_7   0.000000000000e+00
    RHS       only_if_open_6_7   0.000000000000e+00
    RHS       only_if_open_7_7   0.000000000000e+00
    RHS       only_if_open_8_7   0.000000000000e+00
    RHS       only_if_open_9_7   0.000000000000e+00
    RHS       only_if_open_10_7   0.000000000000e+00
    RHS       only_if_open_11_7   0.000000000000e+00
    RHS       served_8   1.000000000000e+00
    RHS       only_if_open_0_8   0.000000000000e+00
    RHS       only_if_open_1_8   0.000000000000e+00
    RHS       only_if_open_2_8   0.000000000000e+00
    RHS       only_if_open_3_8   0.000000000000e+00
    RHS       only_if_open_4_8   0.000000000000e+00
    RHS       only_if_open_5_8   0.000000000000e+00
    RHS       only_if_open_6_8   0.000000000000e+00
    RHS       only_if_open_7_8   0.000000000000e+00
    RHS       only_if_open_8_8   0.000000000000e+00
    RHS       only_if_open_9_8   0.000000000000e+00
    RHS       only_if_open_10_8   0.000000000000e+00
    RHS       only_if_open_11_8   0.000000000000e+00
    RHS       served_9   1.000000000000e+00
    RHS       only_if_open_0_9   0.000000000000e+00
    RHS       only_if_open_1_9   0.000000000000e+00
    RHS       only_if_open_2_9   0.000000000000e+00
    RHS       only_if_open_3_9   0.000000000000e+00
    RHS       only_if_open_4_9   0.000000000000e+00
    RHS       only_if_open_5_9   0.000000000000e+00
    RHS       only_if_open_6_9   0.000000000000e+00
    RHS       only_if_open_7_9   0.000000000000e+00
    RHS       only_if_open_8_9   0.000000000000e+00
    RHS       only_if_open_9_9   0.000000000000e+00
    RHS       only_if_open_10_9   0.000000000000e+00
    RHS       only_if_open_11_9   0.000000000000e+00
    RHS       served_10   1.000000000000e+00
    RHS       only_if_open_0_10   0.000000000000e+00
    RHS       only_if_open_1_10   0.000000000000e+00
    RHS       only_if_open_2_10   0.000000000000e+00
    RHS       only_if_open_3_10   0.000000000000e+00
    RHS       only_if_open_4_10   0.000000000000e+00
    RHS       only_if_open_5_10   0.000000000000e+00
    RHS       only_if_open_6_10   0.000000000000e+00
    RHS       only_if_open_7_10   0.000000000000e+00
    RHS       only_if_open_8_10   0.000000000000e+00
    RHS       only_if_open_9_10   0.000000000000e+00
    RHS       only_if_open_10_10   0.000000000000e+00
    RHS       only_if_open_11_10   0.000000000000e+00
    RHS       served_11   1.000000000000e+00
    RHS       only_if_open_0_11   0.000000000000e+00
    RHS       only_if_open_1_11   0.000000000000e+00
    RHS       only_if_open_2_11   0.000000000000e+00
    RHS       only_if_open_3_11   0.000000000000e+00
    RHS       only_if_open_4_11   0.000000000000e+00
    RHS       only_if_open_5_11   0.000000000000e+00
    RHS       only_if_open_6_11   0.000000000000e+00
    RHS       only_if_open_7_11   0.000000000000e+00
    RHS       only_if_open_8_11   0.000000000000e+00
    RHS       only_if_open_9_11   0.000000000000e+00
    RHS       only_if_open_10_11   0.000000000000e+00
    RHS       only_if_open_11_11   0.000000000000e+00
    RHS       served_12   1.000000000000e+00
    RHS       only_if_open_0_12   0.000000000000e+00
    RHS       only_if_open_1_12   0.000000000000e+00
    RHS       only_if_open_2_12   0.000000000000e+00
    RHS       only_if_open_3_12   0.000000000000e+00
    RHS       only_if_open_4_12   0.000000000000e+00
    RHS       only_if_open_5_12   0.000000000000e+00
    RHS       only_if_open_6_12   0.000000000000e+00
    RHS       only_if_open_7_12   0.000000000000e+00
    RHS       only_if_open_8_12   0.000000000000e+00
    RHS       only_if_open_9_12   0.000000000000e+00
    RHS       only_if_open_10_12   0.000000000000e+00
    RHS       only_if_open_11_12   0.000000000000e+00
    RHS       served_13   1.000000000000e+00
    RHS       only_if_open_0_13   0.000000000000e+00
    RHS       only_if_open_1_13   0.000000000000e+00
    RHS       only_if_open_2_13   0.000000000000e+00
    RHS       only_if_open_3_13   0.000000000000e+00
    RHS       only_if_open_4_13   0.000000000000e+00
    RHS       only_if_open_5_13   0.000000000000e+00
    RHS       only_if_open_6_13   0.000000000000e+00
    RHS       only_if_open_7_13   0.000000000000e+00
    RHS       only_if_open_8_13   0.000000000000e+00
    RHS       only_if_open_9_13   0.000000000000e+00
    RHS       only_if_open_10_13   0.000000000000e+00
    RHS       only_if_open_11_13   0.000000000000e+00
    RHS       served_14   1.000000000000e+00
    RHS       only_if_open_0_14   0.000000000000e+00
    RHS       only_if_open_1_14   0.000000000000e+00
    RHS       only_if_open_2_14   0.000000000000e+00
    RHS       only_if_open_3_14   0.000000000000e+00
    RHS       only_if_open_4_14   0.000000000000e+00
    RHS       only_if_open_5_14   0.000000000000e+00
    RHS       only_if_open_6_14   0.000000000000e+00
    RHS       only_if_open_7_14   0.000000000000e+00
    RHS       only_if_open_8_14   0.000000000000e+00
    RHS       only_if_open_9_14   0.000000000000e+00
    RHS       only_if_open_10_14   0.000000000000e+00
    RHS       only_if_open_11_14   0.000000000000e+00
    RHS       served_15   1.000000000000e+00
    RHS       only_if_open_0_15   0.000000000000e+00
    RHS       only_if_open_1_15   0.000000000000e+00
    RHS       only_if_open_2_15   0.000000000000e+00
    RHS       only_if_open_3_15   0.000000000000e+00
    RHS       only_if_open_4_15   0.000000000000e+00
    RHS       only_if_open_5_15   0.000000000000e+00
    RHS       only_if_open_6_15   0.000000000000e+00
    RHS       only_if_open_7_15   0.000000000000e+00
    RHS       only_if_open_8_15   0.000000000000e+00
    RHS       only_if_open_9_15   0.000000000000e+00
    RHS       only_if_open_10_15   0.000000000000e+00
    RHS       only_if_open_11_15   0.000000000000e+00
    RHS       served_16   1.000000000000e+00
    RHS       only_if_open_0_16   0.000000000000e+00
    RHS       only_if_open_1_16   0.000000000000e+00
    RHS       only_if_open_2_16   0.000000000000e+00
    RHS       only_if_open_3_16   0.000000000000e+00
    RHS       only_if_open_4_16   0.000000000000e+00
    RHS       only_if_open_5_16   0.000000000000e+00
    RHS       only_if_open_6_16   0.000000000000e+00
    RHS       only_if_open_7_16   0.000000000000e+00
    RHS       only_if_open_8_16   0.000000000000e+00
    RHS       only_if_open_9_16   0.000000000000e+00
    RHS       only_if_open_10_16   0.000000000000e+00
    RHS       only_if_open_11_16   0.000000000000e+00
    RHS       served_17   1.000000000000e+00
    RHS       only_if_open_0_17   0.000000000000e+00
    RHS       only_if_open_1_17   0.000000000000e+00
    RHS       only_if_open_2_17   0.000000000000e+00
    RHS       only_if_open_3_17   0.000000000000e+00
    RHS       only_if_open_4_17   0.000000000000e+00
    RHS       only_if_open_5_17   0.000000000000e+00
    RHS       only_if_open_6_17   0.000000000000e+00
    RHS       only_if_open_7_17   0.000000000000e+00
    RHS       only_if_open_8_17   0.000000000000e+00
    RHS       only_if_open_9_17   0.000000000000e+00
    RHS       only_if_open_10_17   0.000000000000e+00
    RHS       only_if_open_11_17   0.000000000000e+00
    RHS       served_18   1.000000000000e+00
    RHS       only_if_open_0_18   0.000000000000e+00
    RHS       only_if_open_1_18   0.000000000000e+00
    RHS       only_if_open_2_18   0.000000000000e+00
    RHS       only_if_open_3_18   0.000000000000e+00
    RHS       only_if_open_4_18   0.000000000000e+00
    RHS       only_if_open_5_18   0.000000000000e+00
    RHS       only_if_open_6_18   0.000000000000e+00
    RHS       only_if_open_7_18   0.000000000000e+00
    RHS       only_if_open_8_18   0.000000000000e+00
    RHS       only_if_open_9_18   0.000000000000e+00
    RHS       only_if_open_10_18   0.000000000000e+00
    RHS       only_if_open_11_18   0.000000000000e+00
    RHS       served_19   1.000000000000e+00
    RHS       only_if_open_0_19   0.000000000000e+00
    RHS       only_if_open_1_19   0.000000000000e+00
    RHS       only_if_open_2_19   0.000000000000e+00
    RHS       only_if_open_3_19   0.000000000000e+00
    RHS       only_if_open_4_19   0.000000000000e+00
    RHS       only_if_open_5_19   0.000000000000e+00
    RHS       only_if_open_6_19   0.000000000000e+00
    RHS       only_if_open_7_19   0.000000000000e+00
    RHS       only_if_open_8_19   0.000000000000e+00
    RHS       only_if_open_9_19   0.000000000000e+00
    RHS       only_if_open_10_19   0.000000000000e+00
    RHS       only_if_open_11_19   0.000000000000e+00
    RHS       served_20   1.000000000000e+00
    RHS       only_if_open_0_20   0.000000000000e+00
    RHS       only_if_open_1_20   0.000000000000e+00
    RHS       only_if_open_2_20   0.000000000000e+00
    RHS       only_if_open_3_20   0.000000000000e+00
    RHS       only_if_open_4_20   0.000000000000e+00
    RHS       only_if_open_5_20   0.000000000000e+00
    RHS       only_if_open_6_20   0.000000000000e+00
    RHS       only_if_open_7_20   0.000000000000e+00
    RHS       only_if_open_8_20   0.000000000000e+00
    RHS       only_if_open_9_20   0.000000000000e+00
    RHS       only_if_open_10_20   0.000000000000e+00
    RHS       only_if_open_11_20   0.000000000000e+00
    RHS       served_21   1.000000000000e+00
    RHS       only_if_open_0_21   0.000000000000e+00
    RHS       only_if_open_1_21   0.000000000000e+00
    RHS       only_if_open_2_21   0.000000000000e+00
    RHS       only_if_open_3_21   0.000000000000e+00
    RHS       only_if_open_4_21   0.000000000000e+00
    RHS       only_if_open_5_21   0.000000000000e+00
    RHS       only_if_open_6_21   0.000000000000e+00
    RHS       only_if_open_7_21   0.000000000000e+00
    RHS       only_if_open_8_21   0.000000000000e+00
    RHS       only_if_open_9_21   0.000000000000e+00
    RHS       only_if_open_10_21   0.000000000000e+00
    RHS       only_if_open_11_21   0.000000000000e+00
    RHS       served_22   1.000000000000e+00
    RHS       only_if_open_0_22   0.000000000000e+00
    RHS       only_if_open_1_22   0.000000000000e+00
    RHS       only_if_open_2_22   0.000000000000e+00
    RHS       only_if_open_3_22   0.000000000000e+00
    RHS       only_if_open_4_22   0.000000000000e+00
    RHS       only_if_open_5_22   0.000000000000e+00
    RHS       only_if_open_6_22   0.000000000000e+00
    RHS       only_if_open_7_22   0.000000000000e+00
    RHS       only_if_open_8_22   0.000000000000e+00
    RHS       only_if_open_9_22   0.000000000000e+00
    RHS       only_if_open_10_22   0.000000000000e+00
    RHS       only_if_open_11_22   0.000000000000e+00
    RHS       served_23   1.000000000000e+00
    RHS       only_if_open_0_23   0.000000000000e+00
    RHS       only_if_open_1_23   0.000000000000e+00
    RHS       only_if_open_2_23   0.000000000000e+00
    RHS       only_if_open_3_23   0.000000000000e+00
    RHS       only_if_open_4_23   0.000000000000e+00
    RHS       only_if_open_5_23   0.000000000000e+00
    RHS       only_if_open_6_23   0.000000000000e+00
    RHS       only_if_open_7_23   0.000000000000e+00
    RHS       only_if_open_8_23   0.000000000000e+00
    RHS       only_if_open_9_23   0.000000000000e+00
    RHS       only_if_open_10_23   0.000000000000e+00
    RHS       only_if_open_11_23   0.000000000000e+00
    RHS       served_24   1.000000000000e+00
    RHS       only_if_open_0_24   0.000000000000e+00
    RHS       only_if_open_1_24   0.000000000000e+00
    RHS       only_if_open_2_24   0.000000000000e+00
    RHS       only_if_open_3_24   0.000000000000e+00
    RHS       only_if_open_4_24   0.000000000000e+00
    RHS       only_if_open_5_24   0.000000000000e+00
    RHS       only_if_open_6_24   0.000000000000e+00
    RHS       only_if_open_7_24   0.000000000000e+00
    RHS       only_if_open_8_24   0.000000000000e+00
    RHS       only_if_open_9_24   0.000000000000e+00
    RHS       only_if_open_10_24   0.000000000000e+00
    RHS       only_if_open_11_24   0.000000000000e+00
    RHS       served_25   1.000000000000e+00
    RHS       only_if_open_0_25   0.000000000000e+00
    RHS       only_if_open_1_25   0.000000000000e+00
    RHS       only_if_open_2_25   0.000000000000e+00
    RHS       only_if_open_3_25   0.000000000000e+00
    RHS       only_if_open_4_25   0.000000000000e+00
    RHS       only_if_open_5_25   0.000000000000e+00
    RHS       only_if_open_6_25   0.000000000000e+00
    RHS       only_if_open_7_25   0.000000000000e+00
    RHS       only_if_open_8_25   0.000000000000e+00
    RHS       only_if_open_9_25   0.000000000000e+00
    RHS       only_if_open_10_25   0.000000000000e+00
    RHS       only_if_open_11_25   0.000000000000e+00
    RHS       served_26   1.000000000000e+00
    RHS       only_if_open_0_26   0.000000000000e+00
    RHS       only_if_open_1_26   0.000000000000e+00
    RHS       only_if_open_2_26   0.000000000000e+00
    RHS       only_if_open_3_26   0.000000000000e+00
    RHS       only_if_open_4_26   0.000000000000e+00
    RHS       only_if_open_5_26   0.000000000000e+00
    RHS       only_if_open_6_26   0.000000000000e+00
    RHS       only_if_open_7_26   0.000000000000e+00
    RHS       only_if_open_8_26   0.000000000000e+00
    RHS       only_if_open_9_26   0.000000000000e+00
    RHS       only_if_open_10_26   0.000000000000e+00
    RHS       only_if_open_11_26   0.000000000000e+00
    RHS       served_27   1.000000000000e+00
    RHS       only_if_open_0_27   0.000000000000e+00
    RHS       only_if_open_1_27   0.000000000000e+00
    RHS       only_if_open_2_27   0.000000000000e+00
    RHS       only_if_open_3_27   0.000000000000e+00
    RHS       only_if_open_4_27   0.000000000000e+00
    RHS       only_if_open_5_27   0.000000000000e+00
    RHS       only_if_open_6_27   0.000000000000e+00
    RHS       only_if_open_7_27   0.000000000000e+00
    RHS       only_if_open_8_27   0.000000000000e+00
    RHS       only_if_open_9_27   0.000000000000e+00
    RHS       only_if_open_10_27   0.000000000000e+00
    RHS       only_if_open_11_27   0.000000000000e+00
    RHS       served_28   1.000000000000e+00
    RHS       only_if_open_0_28   0.000000000000e+00
    RHS       only_if_open_1_28   0.000000000000e+00
    RHS       only_if_open_2_28   0.000000000000e+00
    RHS       only_if_open_3_28   0.000000000000e+00
    RHS       only_if_open_4_28   0.000000000000e+00
    RHS       only_if_open_5_28   0.000000000000e+00
    RHS       only_if_open_6_28   0.000000000000e+00
    RHS       only_if_open_7_28   0.000000000000e+00
    RHS       only_if_open_8_28   0.000000000000e+00
    RHS       only_if_open_9_28   0.000000000000e+00
    RHS       only_if_open_10_28   0.000000000000e+00
    RHS       only_if_open_11_28   0.000000000000e+00
    RHS       served_29   1.000000000000e+00
    RHS       only_if_open_0_29   0.000000000000e+00
    RHS       only_if_open_1_29   0.000000000000e+00
    RHS       only_if_open_2_29   0.000000000000e+00
    RHS       only_if_open_3_29   0.000000000000e+00
    RHS       only_if_open_4_29   0.000000000000e+00
    RHS       only_if_open_5_29   0.000000000000e+00
    RHS       only_if_open_6_29   0.000000000000e+00
    RHS       only_if_open_7_29   0.000000000000e+00
    RHS       only_if_open_8_29   0.000000000000e+00
    RHS       only_if_open_9_29   0.000000000000e+00
    RHS       only_if_open_10_29   0.000000000000e+00
    RHS       only_if_open_11_29   0.000000000000e+00
    RHS       served_30   1.000000000000e+00
    RHS       only_if_open_0_30   0.000000000000e+00
    RHS       only_if_open_1_30   0.000000000000e+00
    RHS       only_if_open_2_30   0.000000000000e+00
    RHS       only_if_open_3_30   0.000000000000e+00
    RHS       only_if_open_4_30   0.000000000000e+00
    RHS       only_if_open_5_30   0.000000000000e+00
    RHS       only_if_open_6_30   0.000000000000e+00
    RHS       only_if_open_7_30   0.000000000000e+00
    RHS       only_if_open_8_30   0.000000000000e+00
    RHS       only_if_open_9_30   0.000000000000e+00
    RHS       only_if_open_10_30   0.000000000000e+00
    RHS       only_if_open_11_30   0.000000000000e+00
    RHS       served_31   1.000000000000e+00
    RHS       only_if_open_0_31   0.000000000000e+00
    RHS       only_if_open_1_31   0.000000000000e+00
    RHS       only_if_open_2_31   0.000000000000e+00
    RHS       only_if_open_3_31   0.000000000000e+00
    RHS       only_if_open_4_31   0.000000000000e+00
    RHS       only_if_open_5_31   0.000000000000e+00
    RHS       only_if_open_6_31   0.000000000000e+00
    RHS       only_if_open_7_31   0.000000000000e+00
    RHS       only_if_open_8_31   0.000000000000e+00
    RHS       only_if_open_9_31   0.000000000000e+00
    RHS       only_if_open_10_31   0.000000000000e+00
    RHS       only_if_open_11_31   0.000000000000e+00
    RHS       served_32   1.000000000000e+00
    RHS       only_if_open_0_32   0.000000000000e+00
    RHS       only_if_open_1_32   0.000000000000e+00
    RHS       only_if_open_2_32   0.000000000000e+00
    RHS       only_if_open_3_32   0.000000000000e+00
    RHS       only_if_open_4_32   0.000000000000e+00
    RHS       only_if_open_5_32   0.000000000000e+00
    RHS       only_if_open_6_32   0.000000000000e+00
    RHS       only_if_open_7_32   0.000000000000e+00
    RHS       only_if_open_8_32   0.000000000000e+00
    RHS       only_if_open_9_32   0.000000000000e+00
    RHS       only_if_open_10_32   0.000000000000e+00
    RHS       only_if_open_11_32   0.000000000000e+00
    RHS       served_33   1.000000000000e+00
    RHS       only_if_open_0_33   0.000000000000e+00
    RHS       only_if_open_1_33   0.000000000000e+00
    RHS       only_if_open_2_33   0.000000000000e+00
    RHS       only_if_open_3_33   0.000000000000e+00
    RHS       only_if_open_4_33   0.000000000000e+00
    RHS       only_if_open_5_33   0.000000000000e+00
    RHS       only_if_open_6_33   0.000000000000e+00
    RHS       only_if_open_7_33   0.000000000000e+00
    RHS       only_if_open_8_33   0.000000000000e+00
    RHS       only_if_open_9_33   0.000000000000e+00
    RHS       only_if_open_10_33   0.000000000000e+00
    RHS       only_if_open_11_33   0.000000000000e+00
    RHS       served_34   1.000000000000e+00
    RHS       only_if_open_0_34   0.000000000000e+00
    RHS       only_if_open_1_34   0.000000000000e+00
    RHS       only_if_open_2_34   0.000000000000e+00
    RHS       only_if_open_3_34   0.000000000000e+00
    RHS       only_if_open_4_34   0.000000000000e+00
    RHS       only_if_open_5_34   0.000000000000e+00
    RHS       only_if_open_6_34   0.000000000000e+00
    RHS       only_if_open_7_34   0.000000000000e+00
    RHS       only_if_open_8_34   0.000000000000e+00
    RHS       only_if_open_9_34   0.000000000000e+00
    RHS       only_if_open_10_34   0.000000000000e+00
    RHS       only_if_open_11_34   0.000000000000e+00
    RHS       served_35   1.000000000000e+00
    RHS       only_if_open_0_35   0.000000000000e+00
    RHS       only_if_open_1_35   0.000000000000e+00
    RHS       only_if_open_2_35   0.000000000000e+00
    RHS       only_if_open_3_35   0.000000000000e+00
    RHS       only_if_open_4_35   0.000000000000e+00
    RHS       only_if_open_5_35   0.000000000000e+00
    RHS       only_if_open_6_35   0.000000000000e+00
    RHS       only_if_open_7_35   0.000000000000e+00
    RHS       only_if_open_8_35   0.000000000000e+00
    RHS       only_if_open_9_35   0.000000000000e+00
    RHS       only_if_open_10_35   0.000000000000e+00
    RHS       only_if_open_11_35   0.000000000000e+00
    RHS       served_36   1.000000000000e+00
    RHS       only_if_open_0_36   0.000000000000e+00
    RHS       only_if_open_1_36   0.000000000000e+00
    RHS       only_if_open_2_36   0.000000000000e+00
    RHS       only_if_open_3_36   0.000000000000e+00
    RHS       only_if_open_4_36   0.000000000000e+00
    RHS       only_if_open_5_36   0.000000000000e+00
    RHS       only_if_open_6_36   0.000000000000e+00
    RHS       only_if_open_7_36   0.000000000000e+00
    RHS       only_if_open_8_36   0.000000000000e+00
    RHS       only_if_open_9_36   0.000000000000e+00
    RHS       only_if_open_10_36   0.000000000000e+00
    RHS       only_if_open_11_36   0.000000000000e+00
    RHS       served_37   1.000000000000e+00
    RHS       only_if_open_0_37   0.000000000000e+00
    RHS       only_if_open_1_37   0.000000000000e+00
    RHS       only_if_open_2_37   0.000000000000e+00
    RHS       only_if_open_3_37   0.000000000000e+00
    RHS       only_if_open_4_37   0.000000000000e+00
    RHS       only_if_open_5_37   0.000000000000e+00
    RHS       only_if_open_6_37   0.000000000000e+00
    RHS       only_if_open_7_37   0.000000000000e+00
    RHS       only_if_open_8_37   0.000000000000e+00
    RHS       only_if_open_9_37   0.000000000000e+00
    RHS       only_if_open_10_37   0.000000000000e+00
    RHS       only_if_open_11_37   0.000000000000e+00
    RHS       served_38   1.000000000000e+00
    RHS       only_if_open_0_38   0.000000000000e+00
    RHS       only_if_open_1_38   0.000000000000e+00
    RHS       only_if_open_2_38   0.000000000000e+00
    RHS       only_if_open_3_38   0.000000000000e+00
    RHS       only_if_open_4_38   0.000000000000e+00
    RHS       only_if_open_5_38   0.000000000000e+00
    RHS       only_if_open_6_38   0.000000000000e+00
    RHS       only_if_open_7_38   0.000000000000e+00
    RHS       only_if_open_8_38   0.000000000000e+00
    RHS       only_if_open_9_38   0.000000000000e+00
    RHS       only_if_open_10_38   0.000000000000e+00
    RHS       only_if_open_11_38   0.000000000000e+00
    RHS       served_39   1.000000000000e+00
    RHS       only_if_open_0_39   0.000000000000e+00
    RHS       only_if_open_1_39   0.000000000000e+00
    RHS       only_if_open_2_39   0.000000000000e+00
    RHS       only_if_open_3_39   0.000000000000e+00
    RHS       only_if_open_4_39   0.000000000000e+00
    RHS       only_if_open_5_39   0.000000000000e+00
    RHS       only_if_open_6_39   0.000000000000e+00
    RHS       only_if_open_7_39   0.000000000000e+00
    RHS       only_if_open_8_39   0.000000000000e+00
    RHS       only_if_open_9_39   0.000000000000e+00
    RHS       only_if_open_10_39   0.000000000000e+00
    RHS       only_if_open_11_39   0.000000000000e+00
BOUNDS
 BV BND       open_0  
 BV BND       open_1  
 BV BND       open_10 
 BV BND       open_11 
 BV BND       open_2  
 BV BND       open_3  
 BV BND       open_4  
 BV BND       open_5  
 BV BND       open_6  
 BV BND       open_7  
 BV BND       open_8  
 BV BND       open_9  
 BV BND       serve_0_0
 BV BND       serve_0_1
 BV BND       serve_0_10
 BV BND       serve_0_11
 BV BND       serve_0_12
 BV BND       serve_0_13
 BV BND       serve_0_14
 BV BND       serve_0_15
 BV BND       serve_0_16
 BV BND       serve_0_17
 BV BND       serve_0_18
 BV BND       serve_0_19
 BV BND       serve_0_2
 BV BND       serve_0_20
 BV BND       serve_0_21
 BV BND       serve_0_22
 BV BND       serve_0_23
 BV BND       serve_0_24
 BV BND       serve_0_25
 BV BND       serve_0_26
 BV BND       serve_0_27
 BV BND       serve_0_28
 BV BND       serve_0_29
 BV BND       serve_0_3
 BV BND       serve_0_30
 BV BND       serve_0_31
 BV BND       serve_0_32
 BV BND       serve_0_33
 BV BND       serve_0_34
 BV BND       serve_0_35
 BV BND       serve_0_36
 BV BND       serve_0_37
 BV BND       serve_0_38
 BV BND       serve_0_39
 BV BND       serve_0_4
 BV BND       serve_0_5
 BV BND       serve_0_6
 BV BND       serve_0_7
 BV BND       serve_0_8
 BV BND       serve_0_9
 BV BND       serve_10_0
 BV BND       serve_10_1
 BV BND       serve_10_10
 BV BND       serve_10_11
 BV BND       serve_10_12
 BV BND       serve_10_13
 BV BND       serve_10_14
 BV BND       serve_10_15
 BV BND       serve_10_16
 BV BND       serve_10_17
 BV BND       serve_10_18
 BV BND       serve_10_19
 BV BND       serve_10_2
 BV BND       serve_10_20
 BV BND       serve_10_21
 BV BND       serve_10_22
 BV BND       serve_10_23
 BV BND       serve_10_24
 BV BND       serve_10_25
 BV BND       serve_10_26
 BV BND       serve_10_27
 BV BND       serve_10_28
 BV BND       serve_10_29
 BV BND       serve_10_3
 BV BND       serve_10_30
 BV BND       serve_10_31
 BV BND       serve_10_32
 BV BND       serve_10_33
 BV BND       serve_10_34
 BV BND       serve_10_35
 BV BND       serve_10_36
 BV BND       serve_10_37
 BV BND       serve_10_38
 BV BND       serve_10_39
 BV BND       serve_10_4
 BV BND       serve_10_5
 BV BND       serve_10_6
 BV BND       serve_10_7
 BV BND       serve_10_8
 BV BND       serve_10_9
 BV BND       serve_11_0
 BV BND       serve_11_1
 BV BND       serve_11_10
 BV BND       serve_11_11
 BV BND       serve_11_12
 BV BND       serve_11_13
 BV BND       serve_11_14
 BV BND       serve_11_15
 BV BND       serve_11_16
 BV BND       serve_11_17
 BV BND       serve_11_18
 BV BND       serve_11_19
 BV BND       serve_11_2
 BV BND       serve_11_20
 BV BND       serve_11_21
 BV BND       serve_11_22
 BV BND       serve_11_23
 BV BND       serve_11_24
 BV BND       serve_11_25
 BV BND       serve_11_26
 BV BND       serve_11_27
 BV BND       serve_11_28
 BV BND       serve_11_29
 BV BND       serve_11_3
 BV BND       serve_11_30
 BV BND       serve_11_31
 BV BND       serve_11_32
 BV BND       serve_11_33
 BV BND       serve_11_34
 BV BND       serve_11_35
 BV BND       serve_11_36
 BV BND       serve_11_37
 BV BND       serve_11_38
 BV BND       serve_11_39
 BV BND       serve_11_4
 BV BND       serve_11_5
 BV BND       serve_11_6
 BV BND       serve_11_7
 BV BND       serve_11_8
 BV BND       serve_11_9
 BV BND       serve_1_0
 BV BND       serve_1_1
 BV BND       serve_1_10
 BV BND       serve_1_11
 BV BND       serve_1_12
 BV BND       serve_1_13
 BV BND       serve_1_14
 BV BND       serve_1_15
 BV BND       serve_1_16
 BV BND       serve_1_17
 BV BND       serve_1_18
 BV BND       serve_1_19
 BV BND       serve_1_2
 BV BND       serve_1_20
 BV BND       serve_1_21
 BV BND       serve_1_22
 BV BND       serve_1_23
 BV BND       serve_1_24
 BV BND       serve_1_25
 BV BND       serve_1_26
 BV BND       serve_1_27
 BV BND       serve_1_28
 BV BND       serve_1_29
 BV BND       serve_1_3
 BV BND       serve_1_30
 BV BND       serve_1_31
 BV BND       serve_1_32
 BV BND       serve_1_33
 BV BND       serve_1_34
 BV BND       serve_1_35
 BV BND       serve_1_36
 BV BND       serve_1_37
 BV BND       serve_1_38
 BV BND       serve_1_39
 BV BND       serve_1_4
 BV BND       serve_1_5
 BV BND       serve_1_6
 BV BND       serve_1_7
 BV BND       serve_1_8
 BV BND       serve_1_9
 BV BND       serve_2_0
 BV BND       serve_2_1
 BV BND       serve_2_10
 BV BND       serve_2_11
 BV BND       serve_2_12
 BV BND       serve_2_13
 BV BND       serve_2_14
 BV BND       serve_2_15
 BV BND       serve_2_16
 BV BND       serve_2_17
 BV BND       serve_2_18
 BV BND       serve_2_19
 BV BND       serve_2_2
 BV BND       serve_2_20
 BV BND       serve_2_21
 BV BND       serve_2_22
 BV BND       serve_2_23
 BV BND       serve_2_24
 BV BND       serve_2_25
 BV BND       serve_2_26
 BV BND       serve_2_27
 BV BND       serve_2_28
 BV BND       serve_2_29
 BV BND       serve_2_3
 BV BND       serve_2_30
 BV BND       serve_2_31
 BV BND       serve_2_32
 BV BND       serve_2_33
 BV BND       serve_2_34
 BV BND       serve_2_35
 BV BND       serve_2_36
 BV BND       serve_2_37
 BV BND       serve_2_38
 BV BND       serve_2_39
 BV BND       serve_2_4
 BV BND       serve_2_5
 BV BND       serve_2_6
 BV BND       serve_2_7
 BV BND       serve_2_8
 BV BND       serve_2_9
 BV BND       serve_3_0
 BV BND       serve_3_1
 BV BND       serve_3_10
 BV BND       serve_3_11
 BV BND       serve_3_12
 BV BND       serve_3_13
 BV BND       serve_3_14
 BV BND       serve_3_15
 BV BND       serve_3_16
 BV BND       serve_3_17
 BV BND       serve_3_18
 BV BND       serve_3_19
 BV BND       serve_3_2
 BV BND       serve_3_20
 BV BND       serve_3_21
 BV BND       serve_3_22
 BV BND       serve_3_23
 BV BND       serve_3_24
 BV BND       serve_3_25
 BV BND       serve_3_26
 BV BND       serve_3_27
 BV BND       serve_3_28
 BV BND       serve_3_29
 BV BND       serve_3_3
 BV BND       serve_3_30
 BV BND       serve_3_31
 BV BND       serve_3_32
 BV BND       serve_3_33
 BV BND       serve_3_34
 BV BND       serve_3_35
 BV BND       serve_3_36
 BV BND       serve_3_37
 BV BND       serve_3_38
 BV BND       serve_3_39
 BV BND       serve_3_4
 BV BND       serve_3_5
 BV BND       serve_3_6
 BV BND       serve_3_7
 BV BND       serve_3_8
 BV BND       serve_3_9
 BV BND       serve_4_0
 BV BND       serve_4_1
 BV BND       serve_4_10
 BV BND       serve_4_11
 BV BND       serve_4_12
 BV BND       serve_4_13
 BV BND       serve_4_14
 BV BND       serve_4_15
 BV BND       serve_4_16
 BV BND       serve_4_17
 BV BND       serve_4_18
 BV BND       serve_4_19
 BV BND       serve_4_2
 BV BND       serve_4_20
 BV BND       serve_4_21
 BV BND       serve_4_22
 BV BND       serve_4_23
 BV BND       serve_4_24
 BV BND       serve_4_25
 BV BND       serve_4_26
 BV BND       serve_4_27
 BV BND       serve_4_28
 BV BND       serve_4_29
 BV BND       serve_4_3
 BV BND       serve_4_30
 BV BND       serve_4_31
 BV BND       serve_4_32
 BV BND       serve_4_33
 BV BND       serve_4_34
 BV BND       serve_4_35
 BV BND       serve_4_36
 BV BND       serve_4_37
 BV BND       serve_4_38
 BV BND       serve_4_39
 BV BND       serve_4_4
 BV BND       serve_4_5
 BV BND       serve_4_6
 BV BND       serve_4_7
 BV BND       serve_4_8
 BV BND       serve_4_9
 BV BND       serve_5_0
 BV BND       serve_5_1
 BV BND       serve_5_10
 BV BND       serve_5_11
 BV BND       serve_5_12
 BV BND       serve_5_13
 BV BND       serve_5_14
 BV BND       serve_5_15
 BV BND       serve_5_16
 BV BND       serve_5_17
 BV BND       serve_5_18
 BV BND       serve_5_19
 BV BND       serve_5_2
 BV BND       serve_5_20
 BV BND       serve_5_21
 BV BND       serve_5_22
 BV BND       serve_5_23
 BV BND       serve_5_24
 BV BND       serve_5_25
 BV BND       serve_5_26
 BV BND       serve_5_27
 BV BND       serve_5_28
 BV BND       serve_5_29
 BV BND       serve_5_3
 BV BND       serve_5_30
 BV BND       serve_5_31
 BV BND       serve_5_32
 BV BND       serve_5_33
 BV BND       serve_5_34
 BV BND       serve_5_35
 BV BND       serve_5_36
 BV BND       serve_5_37
 BV BND       serve_5_38
 BV BND       serve_5_39
 BV BND       serve_5_4
 BV BND       serve_5_5
 BV BND       serve_5_6
 BV BND       serve_5_7
 BV BND       serve_5_8
 BV BND       serve_5_9
 BV BND       serve_6_0
 BV BND       serve_6_1
 BV BND       serve_6_10
 BV BND       serve_6_11
 BV BND       serve_6_12
 BV BND       serve_6_13
 BV BND       serve_6_14
 BV BND       serve_6_15
 BV BND       serve_6_16
 BV BND       serve_6_17
 BV BND       serve_6_18
 BV BND       serve_6_19
 BV BND       serve_6_2
 BV BND       serve_6_20
 BV BND       serve_6_21
 BV BND       serve_6_22
 BV BND       serve_6_23
 BV BND       serve_6_24
 BV BND       serve_6_25
 BV BND       serve_6_26
 BV BND       serve_6_27
 BV BND       serve_6_28
 BV BND       serve_6_29
 BV BND       serve_6_3
 BV BND       serve_6_30
 BV BND       serve_6_31
 BV BND       serve_6_32
 BV BND       serve_6_33
 BV BND       serve_6_34
 BV BND       serve_6_35
 BV BND       serve_6_36
 BV BND       serve_6_37
 BV BND       serve_6_38
 BV BND       serve_6_39
 BV BND       serve_6_4
 BV BND       serve_6_5
 BV BND       serve_6_6
 BV BND       serve_6_7
 BV BND       serve_6_8
 BV BND       serve_6_9
 BV BND       serve_7_0
 BV BND       serve_7_1
 BV BND       serve_7_10
 BV BND       serve_7_11
 BV BND       serve_7_12
 BV BND       serve_7_13
 BV BND       serve_7_14
 BV BND       serve_7_15
 BV BND       serve_7_16
 BV BND       serve_7_17
 BV BND       serve_7_18
 BV BND       serve_7_19
 BV BND       serve_7_2
 BV BND       serve_7_20
 BV BND       serve_7_21
 BV BND       serve_7_22
 BV BND       serve_7_23
 BV BND       serve_7_24
 BV BND       serve_7_25
 BV BND       serve_7_26
 BV BND       serve_7_27
 BV BND       serve_7_28
 BV BND       serve_7_29
 BV BND       serve_7_3
 BV BND       serve_7_30
 BV BND       serve_7_31
 BV BND       serve_7_32
 BV BND       serve_7_33
 BV BND       serve_7_34
 BV BND       serve_7_35
 BV BND       serve_7_36
 BV BND       serve_7_37
 BV BND       serve_7_38
 BV BND       serve_7_39
 BV BND       serve_7_4
 BV BND       serve_7_5
 BV BND       serve_7_6
 BV BND       serve_7_7
 BV BND       serve_7_8
 BV BND       serve_7_9
 BV BND       serve_8_0
 BV BND       serve_8_1
 BV BND       serve_8_10
 BV BND       serve_8_11
 BV BND       serve_8_12
 BV BND       serve_8_13
 BV BND       serve_8_14
 BV BND       serve_8_15
 BV BND       serve_8_16
 BV BND       serve_8_17
 BV BND       serve_8_18
 BV BND       serve_8_19
 BV BND       serve_8_2
 BV BND       serve_8_20
 BV BND       serve_8_21
 BV BND       serve_8_22
 BV BND       serve_8_23
 BV BND       serve_8_24
 BV BND       serve_8_25
 BV BND       serve_8_26
 BV BND       serve_8_27
 BV BND       serve_8_28
 BV BND       serve_8_29
 BV BND       serve_8_3
 BV BND       serve_8_30
 BV BND       serve_8_31
 BV BND       serve_8_32
 BV BND       serve_8_33
 BV BND       serve_8_34
 BV BND       serve_8_35
 BV BND       serve_8_36
 BV BND       serve_8_37
 BV BND       serve_8_38
 BV BND       serve_8_39
 BV BND       serve_8_4
 BV BND       serve_8_5
 BV BND       serve_8_6
 BV BND       serve_8_7
 BV BND       serve_8_8
 BV BND       serve_8_9
 BV BND       serve_9_0
 BV BND       serve_9_1
 BV BND       serve_9_10
 BV BND       serve_9_11
 BV BND       serve_9_12
 BV BND       serve_9_13
 BV BND       serve_9_14
 BV BND       serve_9_15
 BV BND       serve_9_16
 BV BND       serve_9_17
 BV BND       serve_9_18
 BV BND       serve_9_19
 BV BND       serve_9_2
 BV BND       serve_9_20
 BV BND       serve_9_21
 BV BND       serve_9_22
 BV BND       serve_9_23
 BV BND       serve_9_24
 BV BND       serve_9_25
 BV BND       serve_9_26
 BV BND       serve_9_27
 BV BND       serve_9_28
 BV BND       serve_9_29
 BV BND       serve_9_3
 BV BND       serve_9_30
 BV BND       serve_9_31
 BV BND       serve_9_32
 BV BND       serve_9_33
 BV BND       serve_9_34
 BV BND       serve_9_35
 BV BND       serve_9_36
 BV BND       serve_9_37
 BV BND       serve_9_38
 BV BND       serve_9_39
 BV BND       serve_9_4
 BV BND       serve_9_5
 BV BND       serve_9_6
 BV BND       serve_9_7
 BV BND       serve_9_8
 BV BND       serve_9_9
ENDATA
