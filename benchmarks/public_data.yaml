# Public data that the benchmarks and some tests use. `python -m benchmarks.public_data` gets it.
# Each file has its place under data/, its path in the repository on GitHub, and its SHA-256.
# A path with `#` names a member of a zip archive.

- set: displib
  repository: displib/displib.github.io
  commit: 66cd9b8cdd33985c5a26c3c80cb89892f8c60d3e
  licence: none stated
  files:
    displib/displib_verify.py: [displib_verify_v0_3.zip#displib_verify.py, 9773ed25f0e87bde57ba134ad3b52a53b4ba57726c745e5f5bcd7974de2a00e8]
    displib/more/nor5_large_5.json: [problems/nor5_large_5.json, bac6ea06d5f4eb6f555224abdd90179e129686b104e30f0745e1552a074aeb0c]
    displib/more/nor5_small_3.json: [problems/nor5_small_3.json, e0835b73a385e614cccebb8e79bd0cd6a96df8e35423f6361f4fc9e126661894]
    displib/more/swi_5.json: [problems/swi_5.json, c54f9fa05ee5135adfbe49857cabee91c22be081059a2fef9ffae8ae5b46ace1]
    displib/more/wab_large_13.json: [problems/wab_large_13.json, 50d4a319ee7333a853265996fc1787a3ec3b53e411c0c35095dae532f982f20f]
    displib/more/wab_large_3.json: [problems/wab_large_3.json, 5300ccd7cdc91eea04df0ec02f72b13c8b92ffd3208161179ef025bd0cbaa40e]
    displib/more/wab_large_5.json: [problems/wab_large_5.json, 68140ac23cb4bfd59cc1ca0ab251aeb57fa9942f2e44996e919a0e1babc12761]
    displib/more/wab_large_7.json: [problems/wab_large_7.json, 7708c39337be4794244151e962643a83005048b44e65481825ba8812fcaa11d1]
    displib/more/wab_large_9.json: [problems/wab_large_9.json, 3ac9b8eca3973d22c45d915f473381235ea0230e841f2f1c2e17458f690cc4a4]
    displib/more/wab_small_13.json: [problems/wab_small_13.json, 25a66fe2c51c2bbce3ea49021fa0216f7d88b738d1228d0a497e5e00cbb68863]
    displib/more/wab_small_15.json: [problems/wab_small_15.json, bf314521dd48b4b522c5fa4be217e8d487643fec3db82532290c685f0576f00d]
    displib/more/wab_small_3.json: [problems/wab_small_3.json, 5fa1251c11d8eb8967290f4cec1c8b569ab22cb9379b1a8843636d34a3ffbd22]
    displib/more/wab_small_5.json: [problems/wab_small_5.json, 4c54dd76be49e2414ef0baa231eff986a91ff30d446ce1b246e86ed9383fc46e]
    displib/more/wab_small_7.json: [problems/wab_small_7.json, 084c8c7d8458b1299fcc901b7343a7becf8e02d35b01ee34924dcba0ed2cbe99]
    displib/problems/nor1_critical_0.json: [problems/nor1_critical_0.json, ba0642942516bdc223cacec58979b254b18d078e82354e0d184e331763723867]
    displib/problems/nor1_critical_2.json: [problems/nor1_critical_2.json, ab0efeb1aaabf4e8317d20668525072515a46617ba58c6579f1bef392178f1fe]
    displib/problems/nor1_critical_4.json: [problems/nor1_critical_4.json, beb79f8a6a733abb533bdfee1f57a38ed22538c11e2d38c2bd5a9e30c815bd70]
    displib/problems/nor1_critical_6.json: [problems/nor1_critical_6.json, e9954458c2903f936d0b7ebd7ec364ddc6fcedc31c65dfc8875d7991cf3af1e9]
    displib/problems/nor1_critical_8.json: [problems/nor1_critical_8.json, 7437e6b7084cfa441945696f2149c1f016cd31a761d3fd0d65043a116cd0861c]
    displib/problems/nor1_full_0.json: [problems/nor1_full_0.json, d56b0985ecc5fe62f65f336441e6d218fb48b0271ad7a880279b304d948077c3]
    displib/problems/nor1_full_2.json: [problems/nor1_full_2.json, 3c5969196c1361f9de30bfbac64ea548d741925ec531596c4a344a9e2a8f080e]
    displib/problems/nor1_full_4.json: [problems/nor1_full_4.json, 5fe4fefbe3eaabd5205a1a58286018ec19c88b001394d45ad662872415c8b6d7]
    displib/problems/nor2_1.json: [problems/nor2_1.json, 518831e127b60840a7d3611b30d7a4f42a440cdd517c9961609d089ce018a376]
    displib/problems/nor2_3.json: [problems/nor2_3.json, 32346784fac04937fa1758dd513d229af4912e5a97d58b0ad8fbf282c2962c4b]
    displib/problems/nor3_1.json: [problems/nor3_1.json, 4979ea885df80dff448638810ce41338809ba33f81d2332ce2726b64b44254b5]
    displib/problems/nor3_3.json: [problems/nor3_3.json, 3ad1e58502f33cb699568c2f89921a2dc236dad965241b647c39b868b47f1a0a]
    displib/problems/nor4_large_1.json: [problems/nor4_large_1.json, 879630078c78b2deb3719098b57604ef0e16c2894508d5110c936d8cea0be84a]
    displib/problems/nor4_small_1.json: [problems/nor4_small_1.json, 0bfbc8f80fdc05e1fadcdbe2c5b2fabe4b3b6a121b8882867f25a1e227bde86d]
    displib/problems/nor5_large_1.json: [problems/nor5_large_1.json, 93165e4c93f089b05621097e162d4ac7fdd561dfd1c054c6d10c296dbe02b69d]
    displib/problems/nor5_small_1.json: [problems/nor5_small_1.json, 6f2d9baa25a7215f90e58937cb7d605d96c2138e9d85f23698887b240ab4b1cb]
    displib/problems/smi_close_0.json: [problems/smi_close_0.json, b7b59c5b1ef2e3880000bc30dc20764b2b8f01052d3ddd3141a4a69fa2f97e94]
    displib/problems/smi_close_2.json: [problems/smi_close_2.json, e0cae5cae6f511c032b71846d9808d657ddec21fe3e67671c1ef13056090f112]
    displib/problems/smi_close_4.json: [problems/smi_close_4.json, 0291a9e045e77f8e7fa5cb8e56fcbb5348e716595a42a0924f008a787a5f9aec]
    displib/problems/smi_close_6.json: [problems/smi_close_6.json, ab261557af587b58b6d689992047e9be9dae4b8c9247469ac168c11bcb426f9a]
    displib/problems/smi_headway_0.json: [problems/smi_headway_0.json, c6f1b0dc2afb69f2124697a5457497eca5463ef5ceb45f8b6ef59e5d816fecec]
    displib/problems/smi_headway_2.json: [problems/smi_headway_2.json, aa8a80ef385a5e30d2d7197ebd782d88c4b9d6802f35b447ffe38ab020981835]
    displib/problems/smi_headway_4.json: [problems/smi_headway_4.json, e10d48a8461c01217b84d9b24244d1730be340ce0a17819d1dca7e8e0c535f71]
    displib/problems/smi_headway_6.json: [problems/smi_headway_6.json, 8450fbb985b181d3ed8bd29cfb11965c15e795929ba878a9b3e994d6ebb4f39c]
    displib/problems/swi_1.json: [problems/swi_1.json, 74e7657ef752628949a71ba685326d431d72b1c2f7e025ce6e7f56cf3452ed5f]
    displib/problems/swi_2.json: [problems/swi_2.json, 08f00966730e61d47079624dcc4c922dc541ac17490d4657d5da8624504ab072]
    displib/problems/swi_4.json: [problems/swi_4.json, 0b572140a27cdf89b4ccc376657fa55d85bc7b37cb032e60bf4a86c9e562217d]
    displib/problems/wab_large_1.json: [problems/wab_large_1.json, dafb71e63a76a4cfdf67eed2e99d2add20e49f359b61463591e86b8d02225bb1]
    displib/problems/wab_small_1.json: [problems/wab_small_1.json, 8d6c713a3b01cad3b87bebb0e5fde21fd24eb1fadfc509d603ac98ffe623c01e]
    displib/problems/wab_small_9.json: [problems/wab_small_9.json, 9f33b099e2876592cfceb98ae77b100a6b400d995fe6cf6869087d23bb79882f]
    displib/solutions/nor1_critical_0.json: [solutions/nor1_critical_0_wub.json, e2bd54d82bdb05d7d5d34d4833c68466d080e4c60a8e10944ec19a77fd28483b]
    displib/solutions/nor1_critical_2.json: [solutions/nor1_critical_2_wub.json, 47adbd0590eeaff9ec988d7cb0f7eaec57e2452bc85ca13acc8576f8b975180f]
    displib/solutions/nor1_critical_4.json: [solutions/nor1_critical_4_wub.json, f63885e560778e28e0063a778f36ddeecbe36602bec2a0d9d85a86a7f7bc6938]
    displib/solutions/nor1_critical_6.json: [solutions/nor1_critical_6_wub.json, 0811f4d897f1a861dd1db68018fd0c80c926c4349fe55e8d444e1884b978cfc4]
    displib/solutions/nor1_critical_8.json: [solutions/nor1_critical_8_wub.json, 927018c588d8bc958cb90ff463626733a330eeb113c528d307dc613bcfeebce3]
    displib/solutions/nor1_full_0.json: [solutions/nor1_full_0_openbus.json, b968ced4385be1761a9224a2e84033ba952e70dd3876157ba19108eae9bf877c]
    displib/solutions/nor1_full_2.json: [solutions/nor1_full_2_openbus.json, 997c425704fac40f63ea489fb6dd4f7ebd4ae5851fd3e5a31f1bdc551393de0c]
    displib/solutions/nor1_full_4.json: [solutions/nor1_full_4_openbus.json, 9d3cdeaf0d377118292d9590fabdcfbfe0e853dd3036428481e4f6167a214e5b]
    displib/solutions/nor2_1.json: [solutions/nor2_1_openbus.json, 11bd23ef3a0a250b42beb6d3a8a0673f246088df84e239510851d3d9ba9c1b27]
    displib/solutions/nor2_3.json: [solutions/nor2_3_openbus.json, a3614f2be97e265b1144a38e63dd8d01e6e45e46133ae18303f6c923219eb190]
    displib/solutions/nor3_1.json: [solutions/nor3_1_openbus.json, e266ef9498ed3f9ec34b6666efb7b1285461fd8e91f0458f11d5dd72999e674b]
    displib/solutions/nor3_3.json: [solutions/nor3_3_openbus.json, 9643b4f77a632ecb6d1c487999c121957b30b93b52b261ef3f48c66f734761b7]
    displib/solutions/nor4_large_1.json: [solutions/nor4_large_1_v777v.json, d2f03ff831b55c92d0b1eefa659bdc1250d8f72ff3a26a2b3a3bc5cff633e3fa]
    displib/solutions/nor4_small_1.json: [solutions/nor4_small_1_openbus.json, 7aaa4c1326c028529aad2b1d5d1111fe353faf7b8df011392e8cffd04fd9bf74]
    displib/solutions/nor5_large_1.json: [solutions/nor5_large_1_v777v.json, 03e3aa0c5c30ca44b50568e5c50c8588f3988dccf0b9be9a387223117ddccbaa]
    displib/solutions/nor5_large_5.json: [solutions/nor5_large_5_v777v.json, 11e3d881576e223b3aaf86e768660c5c02cf959122cc8dd5ddcd50464def7fed]
    displib/solutions/nor5_small_1.json: [solutions/nor5_small_1_v777v.json, 8b1ed8079af3bf0c7f9b258493dc153445ef40b4e24ac5a14d76bfa6662ed0a6]
    displib/solutions/nor5_small_3.json: [solutions/nor5_small_3_v777v.json, 2fef6c54c29700c7d338883bf9bcd2d40ca5e5cbb850df1931a7db118722b257]
    displib/solutions/smi_close_0.json: [solutions/smi_close_0_delayed-train.json, 533c41c27a448267942923aeff0159ae6d24debc4319afae996ec80d1541c502]
    displib/solutions/smi_close_2.json: [solutions/smi_close_2_openbus.json, 77554489cb0734b0cb4cb163830d590b9a3a8469e055d63f71b3a87b6bc2d87b]
    displib/solutions/smi_close_4.json: [solutions/smi_close_4_delayed-train.json, a21f504052cda77127d8c9d40d6f85585778af26f6dc202b38133ab41c545755]
    displib/solutions/smi_close_6.json: [solutions/smi_close_6_openbus.json, 1df38755ba75668e1f0257e31958871e5fde36cc50acaed5dccbf199021357d1]
    displib/solutions/smi_headway_0.json: [solutions/smi_headway_0_openbus.json, 50f06a689e33af13fa1f3ab8f2903e88fa0eb287ef6a2f09da2bd5c55ae3c55c]
    displib/solutions/smi_headway_2.json: [solutions/smi_headway_2_trainees.json, 580a18c7c85a5c5beb0706980a1120a1d9c82bc31a6f4ce6bdb7cf494efebfb6]
    displib/solutions/smi_headway_4.json: [solutions/smi_headway_4_delayed-train.json, 66310f488314ca6e9b872849d92cf99a7e5172e654477b72e3cc8e13f573fd07]
    displib/solutions/smi_headway_6.json: [solutions/smi_headway_6_openbus.json, ba02d6865dfe83f8a3326ada2dbe47bde409b57c80e658f997f588d463c925ab]
    displib/solutions/swi_1.json: [solutions/swi_1_delayed-train.json, 731e72c599474d67c3786bbf9322ad5536db20fdf7e6ed28fd9cdab8bbf154fe]
    displib/solutions/swi_2.json: [solutions/swi_2_openbus.json, 85724bf69b6b0a452ac584619aa3bdd9dcf71dfe209e4445c41a43b2f6716131]
    displib/solutions/swi_4.json: [solutions/swi_4_openbus.json, 7a04ddec42d13a3aea0e4999d25c11898f01bc6ed59cb49c86bf86e4175cecbf]
    displib/solutions/swi_5.json: [solutions/swi_5_openbus.json, 5d8ba6285ff9946afe3dfea1e94153e424a066f0743286d353751ccacb3f9f90]
    displib/solutions/wab_large_1.json: [solutions/wab_large_1_openbus.json, 350f53a99136d124982c9ef1b54a2720184237d5d12c5b80ad7aff29edba7203]
    displib/solutions/wab_large_13.json: [solutions/wab_large_13_openbus.json, 6f601420b431c4e2a70a6d3d5ba6f078a6db08fc7fb78a5000f2e4bc4b8fc02c]
    displib/solutions/wab_large_3.json: [solutions/wab_large_3_openbus.json, 2049d9a4677c7bfd95d4a2b8f68917ccbcee699abc28235ff79c3c21a950a61d]
    displib/solutions/wab_large_5.json: [solutions/wab_large_5_openbus.json, e67cfff8e976119e5e7a280de5080f38621cbaab94073928af7a743e38915d8b]
    displib/solutions/wab_large_7.json: [solutions/wab_large_7_CSLS.json, cdb0990f40497793587015bf49385b61c9d9516f6c3f26b59d90b27507f9118d]
    displib/solutions/wab_large_9.json: [solutions/wab_large_9_openbus.json, 42ef38f2ceb470ad149f06a59af3d09087206e69b062dec0df11c94636f305d0]
    displib/solutions/wab_small_1.json: [solutions/wab_small_1_v777v.json, 23ca0fd5ad4ae980f62e789ce1dd488c76789f7f999748e5d1b4b2a569a1fa41]
    displib/solutions/wab_small_13.json: [solutions/wab_small_13_v777v.json, f93bcb36443285a24240d5af38226bfd8b44b853688abf8402499256a7ff6e41]
    displib/solutions/wab_small_15.json: [solutions/wab_small_15_v777v.json, 84462899b8b581a17e958224520c25cf9694b33e58781e90fd8a8e27d76edbe2]
    displib/solutions/wab_small_3.json: [solutions/wab_small_3_v777v.json, f8ba1058eb7ee3f4c9edde479102a1b1013e03fe66a02013caa7b686125d3f27]
    displib/solutions/wab_small_5.json: [solutions/wab_small_5_v777v.json, 2907060a5c14b5e7a5f3ff97ae08e9cfb07780cbf450654975543594d8e311c8]
    displib/solutions/wab_small_7.json: [solutions/wab_small_7_v777v.json, c6c91e30cbfe81761831c7da3c8e65f2901e4850686f1f727d439092a16a387e]
    displib/solutions/wab_small_9.json: [solutions/wab_small_9_v777v.json, be73032f1a513f6be5a73fc1645c7f959b41e47c936fc61e7ce8669b87093201]
    displib/testing/displib_solution_testinstances_headway1.json: [displib_instances_testing.zip#displib_solution_testing/displib_solution_testinstances_headway1.json, 22ce28971f543cc260921f8aa89ca7e5ae47a9630e89fdbd8818d009c7664fcc]
    displib/testing/displib_solution_testinstances_swapping1.json: [displib_instances_testing.zip#displib_solution_testing/displib_solution_testinstances_swapping1.json, e0f1fdde1244c52650f99ac28186ec7d789992109cc643e8ab8edf02c1a1a0a0]
    displib/testing/displib_solution_testinstances_swapping2.json: [displib_instances_testing.zip#displib_solution_testing/displib_solution_testinstances_swapping2.json, ba6b742f63420ba15eadb64f873b8cfe28ff92e589c0e9a8ef9082a57e0519ce]
    displib/testing/displib_testinstances_headway1.json: [displib_instances_testing.zip#displib_instances_testing/displib_testinstances_headway1.json, 07fe72a3c741b31a55be870ba2f535143f41b4410de5845584455f73d3aaadbf]
    displib/testing/displib_testinstances_infeasible1.json: [displib_instances_testing.zip#displib_instances_testing/displib_testinstances_infeasible1.json, 006b5b39ffeaa7ea62ca33b639a9368b76ad4692bbb495c1f181d6d1f0581447]
    displib/testing/displib_testinstances_infeasible2.json: [displib_instances_testing.zip#displib_instances_testing/displib_testinstances_infeasible2.json, 0a7e5ac8a83784e3db23ff94a062e0af86573958d2b3c531b8ebdc5b5d1ee7e2]
    displib/testing/displib_testinstances_swapping1.json: [displib_instances_testing.zip#displib_instances_testing/displib_testinstances_swapping1.json, 18267f3b168d6945940c411de445cee48d84ab202017aa5d2d9a136cccc21998]
    displib/testing/displib_testinstances_swapping2.json: [displib_instances_testing.zip#displib_instances_testing/displib_testinstances_swapping2.json, e9e5f0fa27ae77ea9971051b48702d935a2e2bfb37b3a296f18898aa3bb8aa10]

- set: sbb
  repository: crowdAI/train-schedule-optimisation-challenge-starter-kit
  commit: 0b88d57ddbd729ded01a900569bc4b284ee2dc28
  licence: see sbb/LICENSE.md
  files:
    sbb/01_dummy.json: [problem_instances/01_dummy.json, 2e2c9e060b13c00d8f674f128144ce55a249162c0e7c2e4886494ae5f4610261]
    sbb/02_a_little_less_dummy.json: [problem_instances/02_a_little_less_dummy.json, abb6bc9e53d29dc898183133a1d017789ee627a1353fdd282f3aabcbb1b7bca7]
    sbb/LICENSE.md: [problem_instances/LICENSE.md, 5e616e46e20fb9c252294da65a77c21029897c9f79e4a66fb60b05be8d1f9b70]
    sbb/sample_scenario.json: [sample_files/sample_scenario.json, bf9c6fab295f45ba9471b12ce38dac5847b38c8ae147f877246af292bef92c6b]
    sbb/sample_scenario_solution.json: [sample_files/sample_scenario_solution.json, 29f3dc19c80a158ffa91b483558246788df9a4949a18c4696f514305cdfd740e]
    sbb/sample_scenario_solution_delayed_arrival.json: [sample_files/sample_scenario_solution_delayed_arrival.json, 03092e6cb2fc453a86e2334ce9106d233043bf50a49d70186daf6d075bc66ad5]
    sbb/sample_scenario_solution_early_entry.json: [sample_files/sample_scenario_solution_early_entry.json, ff371fa0637e66cfd1ff97eb299bfc44f6661f17146b9a43425184e18147f305]
    sbb/sample_scenario_solution_initial_times.json: [sample_files/sample_scenario_solution_initial_times.json, 65b51b0b912aeb44fd79cc16fb928a548efadb21d79cc285775dc25cbf9a9a52]
    sbb/solution_01_dummy.json: [problem_instances/sample_solutions/solution_01_dummy.json, 9fad2bfb578488c12789b0b1012c7248cb1033ed42f02bcd12665009e28a18fd]
    sbb/solution_02_a_little_less_dummy.json: [problem_instances/sample_solutions/solution_02_a_little_less_dummy.json, 72ab4657ab8c035ca1a529c4428b2a33cee581592a04b29e742806579559db5f]

- set: tracks
  repository: dkouzoup/TTOBench
  commit: 49b653abcdee931ca2e1892dab993ee0db5550a7
  licence: BSD-2-Clause
  files:
    tracks/00_reference.json: [tracks/00_reference.json, 018d5ee9c120be5aff9d6d7de81e35a2a93e8eb84fa5dbdc764269f4afd7cc8c]
    tracks/CH_Fribourg_Bern.json: [tracks/CH_Fribourg_Bern.json, d19ddf642d3c026821de0a56fcf8d9681b4340e85eb19fbca62214ef556810a8]
    tracks/CH_StGallen_Wil.json: [tracks/CH_StGallen_Wil.json, 0333f6a20e84b96bfcde79ea647f2b7dd993c387fa9278ead233381c21d2f6f8]
    tracks/SE_Vasteras_Kolback.json: [tracks/SE_Vasteras_Kolback.json, 3a68433c8b7b48cdeedc4027cfbd511453c0b1a93215a4ddbf2f43ec02669c76]

- set: timetables
  repository: deryclem/gtfs-north-macedonia
  commit: db862f32b14e4dc51fd744b07bd50f971a594709
  licence: CC0; coordinates © OpenStreetMap contributors, ODbL
  files:
    gtfs/gtfs-north-macedonia.zip: [gtfs-north-macedonia.zip, 2d2174f95dbeeeda61ec61c1e2ef4d5b0cc2ae119b13e33cf01e9e86a03b8981]

- set: timetables
  repository: MKuranowski/WKDGTFS
  commit: 8c7a428b1ce651ba6cd84b5acb6b6d213e0e0681
  licence: CC0 1.0
  files:
    gtfs/wkd-2023-12/agency.txt: [gtfs/agency.txt, e4c5b8505a9c1c5a77570740ab6f35d39d86d6f16d4972132866f60d0ff93390]
    gtfs/wkd-2023-12/calendar.txt: [gtfs/calendar.txt, 9835e2671f8100dd13c9cc62983ce83106290e0fc16a8c9c59c1e695dc7a53aa]
    gtfs/wkd-2023-12/calendar_dates.txt: [gtfs/calendar_dates.txt, af38bfe6a053dfbba3bcbd5f9221ec9a8ea9793a66a86f918d4c91d7619deb8d]
    gtfs/wkd-2023-12/fare_attributes.txt: [gtfs/fare_attributes.txt, 9a720e2f11f0b6d0a3db4f6d1074eee91cfc8fcd73f0f249b734b5f78eb546a0]
    gtfs/wkd-2023-12/feed_info.txt: [gtfs/feed_info.txt, aa7be5e95169160dbcaec59d796430ae04088c5162c1fa2e8179efe83f110b65]
    gtfs/wkd-2023-12/routes.txt: [gtfs/routes.txt, 46ad1156e1c317cfb5e4d0bd4792b970b02ab19fcbedca958db7c3e9c703acad]
    gtfs/wkd-2023-12/shapes.txt: [gtfs/shapes.txt, 62b7ba3e0d96bdcdc397c61bb6488515a03a348562a36c8148cb52586b15b130]
    gtfs/wkd-2023-12/stop_times.txt: [gtfs/stop_times.txt, 24a5b5dc8e11a3efe47191143c662569ecbd27cc977ecf91a58ee079b43e0e86]
    gtfs/wkd-2023-12/stops.txt: [gtfs/stops.txt, c5cd770787ba086764c3b66f1a9f1e1b028763df1bbe401d1ce9e994fe6c0cc8]
    gtfs/wkd-2023-12/trips.txt: [gtfs/trips.txt, 52e9cbfb5ed3ebc40efd50561137a0c1fdeb032f25cf3a9dfc7103335139d9e8]

- set: timetables
  repository: remix/partridge
  commit: 7b3d2c70281ef4f5437c3e48d786569c1702ebd8
  licence: MIT for the repository; none stated for Caltrain's feed
  files:
    gtfs/caltrain-2017-07-24/agency.txt: [tests/fixtures/caltrain-2017-07-24/agency.txt, 3da4b37dc8a7eac378ca0ec2a897f9c1051652ac5e29ed0645f3915061ab500b]
    gtfs/caltrain-2017-07-24/calendar.txt: [tests/fixtures/caltrain-2017-07-24/calendar.txt, 6a3efa78b1227c1ac27f7c7c7bae7a1046b88ffe4194212b250e5e6e7ca726e0]
    gtfs/caltrain-2017-07-24/calendar_attributes.txt: [tests/fixtures/caltrain-2017-07-24/calendar_attributes.txt, 88f7b2b5941e177b63e2b4139ca1f85f4c771de55c6355a5472860fd7a5647f7]
    gtfs/caltrain-2017-07-24/calendar_dates.txt: [tests/fixtures/caltrain-2017-07-24/calendar_dates.txt, 296b4aafd8bbf10c37fcd32c7953ae310cdb4402bb05772a48867274d02d7f6b]
    gtfs/caltrain-2017-07-24/directions.txt: [tests/fixtures/caltrain-2017-07-24/directions.txt, 69add0213a4b64ca2532dc7fa99a1d1b67bb1cf4d776a53e5544063a97ae6f8b]
    gtfs/caltrain-2017-07-24/fare_attributes.txt: [tests/fixtures/caltrain-2017-07-24/fare_attributes.txt, 6d2d8beecc597af62ae0b55b60c7efc51621249d3d8ab5593938ef08d2a2b372]
    gtfs/caltrain-2017-07-24/fare_rules.txt: [tests/fixtures/caltrain-2017-07-24/fare_rules.txt, 9593e4e892de83ec75e649b8762b5a93beaadeb010888e73258422c0f6b22959]
    gtfs/caltrain-2017-07-24/farezone_attributes.txt: [tests/fixtures/caltrain-2017-07-24/farezone_attributes.txt, c727db0f2412a81c52a9df1963d0bdc9b5326135520ed1d787cb7940684f92f5]
    gtfs/caltrain-2017-07-24/realtime_routes.txt: [tests/fixtures/caltrain-2017-07-24/realtime_routes.txt, 22b4d2098f8c0d98bcb86d079e058c25ed457893b63a9faec2de89cb7c1265b0]
    gtfs/caltrain-2017-07-24/realtime_trips.txt: [tests/fixtures/caltrain-2017-07-24/realtime_trips.txt, 17bed5195671728a72c1b70960f96636ba3f0631e6df1afbc070bf5822056df8]
    gtfs/caltrain-2017-07-24/routes.txt: [tests/fixtures/caltrain-2017-07-24/routes.txt, 2366f9993b77d737e260ec1bb00ffda27e1063ca30a32c77104af657827ea95b]
    gtfs/caltrain-2017-07-24/shapes.txt: [tests/fixtures/caltrain-2017-07-24/shapes.txt, 488c599cf3038da41923885ff5fb48a64d02af8cba8afb796af421e9d62b3e4b]
    gtfs/caltrain-2017-07-24/stop_attributes.txt: [tests/fixtures/caltrain-2017-07-24/stop_attributes.txt, a2cf45783342fbd0c16558755e0be03db85f490efe2bbcaccba4af56111dd0eb]
    gtfs/caltrain-2017-07-24/stop_times.txt: [tests/fixtures/caltrain-2017-07-24/stop_times.txt, df3f2b8a39a04ebd6276e0fe2a05d5c04b0b189adb0b2177cb0deec968a75b20]
    gtfs/caltrain-2017-07-24/stops.txt: [tests/fixtures/caltrain-2017-07-24/stops.txt, b421a4e8260d9816bd4133d905d57e37a783b75371d6893fdbf54b92c92adb00]
    gtfs/caltrain-2017-07-24/timepoints.txt: [tests/fixtures/caltrain-2017-07-24/timepoints.txt, 0096131e5d95a7179eaf14ba284cbc16471d0d947e5333ecbdc17178d38f57a7]
    gtfs/caltrain-2017-07-24/trips.txt: [tests/fixtures/caltrain-2017-07-24/trips.txt, ef2210b17258afcb4b138bcd82392d53a68870133a5115ea64ae7a3845c6d45d]

- set: timetables
  repository: OpenRailAssociation/netzgrafik-editor-frontend
  commit: 8a6f7dd4362de82a9baa0fe9fe89b40982b2c725
  licence: Apache-2.0
  files:
    netzgrafik/Demo_OL_LZ.json: [src/app/sample-netzgrafik/Demo_OL_LZ.json, 898ebab118caf39c138535774a0123b2b1a6ee849dd1d7e2775551bfbcb56635]
    netzgrafik/netzgrafik_demo_standalone_github.json: [src/app/sample-netzgrafik/netzgrafik_demo_standalone_github.json, 1fa64f7de25f86ae889f84650a78a90fc912db9ae214fc0ca033a81c976f3ab5]
    netzgrafik/testNetzgrafikOdMatrix.json: [src/integration-testing/test-data/testNetzgrafikOdMatrix.json, c1964451f90c74b45869c336ab034e6f8f9560f8c4b836d086d24bf7aa41b246]

- set: timetables
  repository: rigosk/railml
  commit: e1e719677e022e16daf505bc7ee47408f59af035
  licence: none stated
  files:
    railml/OpenTrack_to_railML.V_2.2.timetable.railml: [samples/OpenTrack_to_railML.V_2.2.timetable.railml, 8a3665feb22ea6883c8c5807a84b131c19590a2f736ccc32cdac46c800ed4945]
