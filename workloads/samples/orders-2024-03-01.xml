<?xml version="1.0" encoding="UTF-8"?>
<!-- Made-up orders. -->
<feed xmlns="urn:example:orders" day="2024-03-01">
  <order number="A-1001" status="shipped">
    <placed>2024-03-01T08:00:00Z</placed><customer>40043</customer>
    <address><city>Porto</city><country>PT</country></address>
    <line><sku>TAPE-10</sku><quantity>5</quantity><price>62.48</price></line>
    <total currency="EUR">312.40</total>
  </order>
  <order number="A-1002" status="shipped">
    <placed>2024-03-01T08:17:00Z</placed><customer>40003</customer>
    <address><city>Porto</city><country>PT</country></address>
    <line><sku>BOLT-80</sku><quantity>1</quantity><price>77.50</price></line>
    <total currency="EUR">77.50</total>
  </order>
  <order number="A-1003" status="shipped">
    <placed>2024-03-01T08:35:00Z</placed><customer>40039</customer>
    <address><city>Malmö</city><country>SE</country></address>
    <line><sku>CORD-20</sku><quantity>4</quantity><price>18.26</price></line>
    <line><sku>BOLT-10</sku><quantity>6</quantity><price>84.62</price></line>
    <line><sku>LAMP-10</sku><quantity>3</quantity><price>74.94</price></line>
    <total currency="EUR">805.58</total>
  </order>
  <order number="A-1004" status="shipped">
    <placed>2024-03-01T08:36:00Z</placed><customer>40014</customer>
    <address><city>Graz</city><country>AT</country></address>
    <line><sku>PIPE-10</sku><quantity>4</quantity><price>21.03</price></line>
    <line><sku>PIPE-35</sku><quantity>6</quantity><price>32.55</price></line>
    <line><sku>BOLT-35</sku><quantity>5</quantity><price>39.40</price></line>
    <line><sku>LAMP-50</sku><quantity>2</quantity><price>49.61</price></line>
    <line><sku>BOLT-50</sku><quantity>6</quantity><price>17.97</price></line>
    <total currency="EUR">683.46</total>
  </order>
  <order number="A-1005" status="shipped">
    <placed>2024-03-01T08:59:00Z</placed><customer>40026</customer>
    <address><city>Köln</city><country>DE</country></address>
    <line><sku>LAMP-50</sku><quantity>3</quantity><price>49.61</price></line>
    <total currency="EUR">148.83</total>
  </order>
  <order number="A-1006" status="shipped">
    <placed>2024-03-01T09:04:00Z</placed><customer>40004</customer>
    <address><city>Gdańsk</city><country>PL</country></address>
    <line><sku>PIPE-50</sku><quantity>4</quantity><price>33.31</price></line>
    <line><sku>LAMP-20</sku><quantity>1</quantity><price>62.75</price></line>
    <line><sku>LAMP-50</sku><quantity>3</quantity><price>49.61</price></line>
    <total currency="EUR">344.82</total>
  </order>
  <order number="A-1007" status="shipped">
    <placed>2024-03-01T09:15:00Z</placed><customer>40026</customer>
    <address><city>Köln</city><country>DE</country></address>
    <line><sku>LAMP-50</sku><quantity>2</quantity><price>49.61</price></line>
    <total currency="EUR">99.22</total>
  </order>
  <order number="A-1008" status="open">
    <placed>2024-03-01T09:33:00Z</placed><customer>40026</customer>
    <address><city>Köln</city><country>DE</country></address>
    <line><sku>LAMP-80</sku><quantity>2</quantity><price>39.65</price></line>
    <total currency="EUR">79.30</total>
  </order>
  <order number="A-1009" status="shipped">
    <placed>2024-03-01T09:46:00Z</placed><customer>40010</customer>
    <address><city>Köln</city><country>DE</country></address>
    <line><sku>LAMP-35</sku><quantity>6</quantity><price>8.11</price></line>
    <line><sku>BOLT-35</sku><quantity>5</quantity><price>39.40</price></line>
    <line><sku>PIPE-50</sku><quantity>2</quantity><price>33.31</price></line>
    <line><sku>PIPE-80</sku><quantity>2</quantity><price>13.80</price></line>
    <line><sku>LAMP-20</sku><quantity>3</quantity><price>62.75</price></line>
    <total currency="EUR">528.13</total>
  </order>
  <order number="A-1010" status="shipped">
    <placed>2024-03-01T09:49:00Z</placed><customer>40060</customer>
    <address><city>Gdańsk</city><country>PL</country></address>
    <line><sku>LAMP-35</sku><quantity>4</quantity><price>8.11</price></line>
    <total currency="EUR">32.44</total>
  </order>
  <order number="A-1011" status="shipped">
    <placed>2024-03-01T10:03:00Z</placed><customer>40052</customer>
    <address><city>Gdańsk</city><country>PL</country></address>
    <line><sku>BOLT-80</sku><quantity>1</quantity><price>77.50</price></line>
    <total currency="EUR">77.50</total>
  </order>
  <order number="A-1012" status="shipped">
    <placed>2024-03-01T10:21:00Z</placed><customer>40004</customer>
    <address><city>Gdańsk</city><country>PL</country></address>
    <line><sku>LAMP-35</sku><quantity>5</quantity><price>8.11</price></line>
    <line><sku>BOLT-35</sku><quantity>6</quantity><price>39.40</price></line>
    <line><sku>TAPE-35</sku><quantity>2</quantity><price>30.62</price></line>
    <total currency="EUR">338.19</total>
  </order>
  <order number="A-1013" status="open">
    <placed>2024-03-01T10:30:00Z</placed><customer>40040</customer>
    <address><city>Leeds</city><country>GB</country></address>
    <line><sku>CORD-20</sku><quantity>2</quantity><price>18.26</price></line>
    <line><sku>PIPE-10</sku><quantity>5</quantity><price>21.03</price></line>
    <total currency="EUR">141.67</total>
  </order>
  <order number="A-1014" status="shipped">
    <placed>2024-03-01T10:38:00Z</placed><customer>40034</customer>
    <address><city>Köln</city><country>DE</country></address>
    <line><sku>LAMP-20</sku><quantity>2</quantity><price>62.75</price></line>
    <line><sku>BOLT-50</sku><quantity>2</quantity><price>17.97</price></line>
    <total currency="EUR">161.44</total>
  </order>
  <order number="A-1015" status="open">
    <placed>2024-03-01T10:48:00Z</placed><customer>40013</customer>
    <address><city>Utrecht</city><country>NL</country></address>
    <line><sku>TAPE-80</sku><quantity>1</quantity><price>44.08</price></line>
    <line><sku>TAPE-20</sku><quantity>6</quantity><price>85.49</price></line>
    <total currency="EUR">557.02</total>
  </order>
  <order number="A-1016" status="shipped">
    <placed>2024-03-01T11:07:00Z</placed><customer>40039</customer>
    <address><city>Malmö</city><country>SE</country></address>
    <line><sku>TAPE-10</sku><quantity>3</quantity><price>62.48</price></line>
    <line><sku>TAPE-80</sku><quantity>6</quantity><price>44.08</price></line>
    <total currency="EUR">451.92</total>
  </order>
  <order number="A-1017" status="shipped">
    <placed>2024-03-01T11:18:00Z</placed><customer>40028</customer>
    <address><city>Gdańsk</city><country>PL</country></address>
    <line><sku>LAMP-20</sku><quantity>4</quantity><price>62.75</price></line>
    <line><sku>LAMP-80</sku><quantity>2</quantity><price>39.65</price></line>
    <line><sku>PIPE-20</sku><quantity>1</quantity><price>9.75</price></line>
    <coupon>WELCOME</coupon>
    <total currency="EUR">340.05</total>
  </order>
  <order number="A-1018" status="shipped">
    <placed>2024-03-01T11:33:00Z</placed><customer>40029</customer>
    <address><city>Utrecht</city><country>NL</country></address>
    <line><sku>LAMP-80</sku><quantity>1</quantity><price>39.65</price></line>
    <line><sku>CORD-10</sku><quantity>2</quantity><price>7.56</price></line>
    <line><sku>PIPE-10</sku><quantity>3</quantity><price>21.03</price></line>
    <line><sku>LAMP-35</sku><quantity>4</quantity><price>8.11</price></line>
    <line><sku>BOLT-50</sku><quantity>3</quantity><price>17.97</price></line>
    <coupon>WELCOME</coupon>
    <total currency="EUR">204.21</total>
  </order>
  <order number="A-1019" status="shipped">
    <placed>2024-03-01T11:36:00Z</placed><customer>40043</customer>
    <address><city>Porto</city><country>PT</country></address>
    <line><sku>TAPE-10</sku><quantity>2</quantity><price>62.48</price></line>
    <coupon>WELCOME</coupon>
    <total currency="EUR">124.96</total>
  </order>
  <order number="A-1020" status="shipped">
    <placed>2024-03-01T11:49:00Z</placed><customer>40033</customer>
    <address><city>Lyon</city><country>FR</country></address>
    <line><sku>TAPE-80</sku><quantity>5</quantity><price>44.08</price></line>
    <total currency="EUR">220.40</total>
  </order>
  <order number="A-1021" status="shipped">
    <placed>2024-03-01T12:02:00Z</placed><customer>40051</customer>
    <address><city>Porto</city><country>PT</country></address>
    <line><sku>BOLT-35</sku><quantity>5</quantity><price>39.40</price></line>
    <total currency="EUR">197.00</total>
  </order>
  <order number="A-1022" status="open">
    <placed>2024-03-01T12:14:00Z</placed><customer>40013</customer>
    <address><city>Utrecht</city><country>NL</country></address>
    <line><sku>CORD-80</sku><quantity>6</quantity><price>39.36</price></line>
    <line><sku>CORD-10</sku><quantity>6</quantity><price>7.56</price></line>
    <total currency="EUR">281.52</total>
  </order>
  <order number="A-1023" status="shipped">
    <placed>2024-03-01T12:33:00Z</placed><customer>40023</customer>
    <address><city>Malmö</city><country>SE</country></address>
    <line><sku>CORD-50</sku><quantity>2</quantity><price>79.28</price></line>
    <line><sku>CORD-10</sku><quantity>3</quantity><price>7.56</price></line>
    <line><sku>LAMP-10</sku><quantity>5</quantity><price>74.94</price></line>
    <line><sku>PIPE-80</sku><quantity>4</quantity><price>13.80</price></line>
    <line><sku>LAMP-80</sku><quantity>2</quantity><price>39.65</price></line>
    <total currency="EUR">690.44</total>
  </order>
  <order number="A-1024" status="shipped">
    <placed>2024-03-01T12:41:00Z</placed><customer>40016</customer>
    <address><city>Leeds</city><country>GB</country></address>
    <line><sku>BOLT-20</sku><quantity>2</quantity><price>87.73</price></line>
    <total currency="EUR">175.46</total>
  </order>
  <order number="A-1025" status="shipped">
    <placed>2024-03-01T12:52:00Z</placed><customer>40060</customer>
    <address><city>Gdańsk</city><country>PL</country></address>
    <line><sku>LAMP-10</sku><quantity>3</quantity><price>74.94</price></line>
    <line><sku>LAMP-35</sku><quantity>1</quantity><price>8.11</price></line>
    <line><sku>CORD-10</sku><quantity>5</quantity><price>7.56</price></line>
    <coupon>WELCOME</coupon>
    <total currency="EUR">270.73</total>
  </order>
  <order number="A-1026" status="cancelled">
    <placed>2024-03-01T13:08:00Z</placed><customer>40029</customer>
    <address><city>Utrecht</city><country>NL</country></address>
    <line><sku>PIPE-50</sku><quantity>1</quantity><price>33.31</price></line>
    <line><sku>TAPE-35</sku><quantity>3</quantity><price>30.62</price></line>
    <total currency="EUR">125.17</total>
  </order>
  <order number="A-1027" status="shipped">
    <placed>2024-03-01T13:23:00Z</placed><customer>40026</customer>
    <address><city>Köln</city><country>DE</country></address>
    <line><sku>LAMP-20</sku><quantity>3</quantity><price>62.75</price></line>
    <line><sku>CORD-50</sku><quantity>3</quantity><price>79.28</price></line>
    <line><sku>LAMP-35</sku><quantity>1</quantity><price>8.11</price></line>
    <line><sku>PIPE-50</sku><quantity>4</quantity><price>33.31</price></line>
    <line><sku>BOLT-80</sku><quantity>2</quantity><price>77.50</price></line>
    <total currency="EUR">722.44</total>
  </order>
  <order number="A-1028" status="shipped">
    <placed>2024-03-01T13:28:00Z</placed><customer>40004</customer>
    <address><city>Gdańsk</city><country>PL</country></address>
    <line><sku>PIPE-20</sku><quantity>6</quantity><price>9.75</price></line>
    <line><sku>CORD-50</sku><quantity>3</quantity><price>79.28</price></line>
    <line><sku>CORD-80</sku><quantity>6</quantity><price>39.36</price></line>
    <line><sku>TAPE-10</sku><quantity>1</quantity><price>62.48</price></line>
    <line><sku>PIPE-50</sku><quantity>6</quantity><price>33.31</price></line>
    <coupon>SPRING</coupon>
    <total currency="EUR">794.84</total>
  </order>
  <order number="A-1029" status="shipped">
    <placed>2024-03-01T13:42:00Z</placed><customer>40041</customer>
    <address><city>Lyon</city><country>FR</country></address>
    <line><sku>PIPE-20</sku><quantity>1</quantity><price>9.75</price></line>
    <line><sku>LAMP-20</sku><quantity>2</quantity><price>62.75</price></line>
    <total currency="EUR">135.25</total>
  </order>
  <order number="A-1030" status="shipped">
    <placed>2024-03-01T13:48:00Z</placed><customer>40003</customer>
    <address><city>Porto</city><country>PT</country></address>
    <line><sku>BOLT-10</sku><quantity>5</quantity><price>84.62</price></line>
    <total currency="EUR">423.10</total>
  </order>
  <order number="A-1031" status="shipped">
    <placed>2024-03-01T14:08:00Z</placed><customer>40023</customer>
    <address><city>Malmö</city><country>SE</country></address>
    <line><sku>LAMP-50</sku><quantity>5</quantity><price>49.61</price></line>
    <total currency="EUR">248.05</total>
  </order>
  <order number="A-1032" status="shipped">
    <placed>2024-03-01T14:21:00Z</placed><customer>40024</customer>
    <address><city>Leeds</city><country>GB</country></address>
    <line><sku>PIPE-10</sku><quantity>6</quantity><price>21.03</price></line>
    <line><sku>CORD-10</sku><quantity>2</quantity><price>7.56</price></line>
    <line><sku>BOLT-80</sku><quantity>4</quantity><price>77.50</price></line>
    <line><sku>BOLT-10</sku><quantity>1</quantity><price>84.62</price></line>
    <line><sku>CORD-35</sku><quantity>1</quantity><price>2.23</price></line>
    <total currency="EUR">538.15</total>
  </order>
  <order number="A-1033" status="open">
    <placed>2024-03-01T14:28:00Z</placed><customer>40051</customer>
    <address><city>Porto</city><country>PT</country></address>
    <line><sku>CORD-50</sku><quantity>1</quantity><price>79.28</price></line>
    <line><sku>BOLT-10</sku><quantity>6</quantity><price>84.62</price></line>
    <total currency="EUR">587.00</total>
  </order>
  <order number="A-1034" status="open">
    <placed>2024-03-01T14:46:00Z</placed><customer>40039</customer>
    <address><city>Malmö</city><country>SE</country></address>
    <line><sku>LAMP-80</sku><quantity>5</quantity><price>39.65</price></line>
    <line><sku>PIPE-80</sku><quantity>6</quantity><price>13.80</price></line>
    <total currency="EUR">281.05</total>
  </order>
  <order number="A-1035" status="shipped">
    <placed>2024-03-01T14:48:00Z</placed><customer>40001</customer>
    <address><city>Lyon</city><country>FR</country></address>
    <line><sku>PIPE-35</sku><quantity>1</quantity><price>32.55</price></line>
    <total currency="EUR">32.55</total>
  </order>
  <order number="A-1036" status="shipped">
    <placed>2024-03-01T15:01:00Z</placed><customer>40004</customer>
    <address><city>Gdańsk</city><country>PL</country></address>
    <line><sku>PIPE-80</sku><quantity>5</quantity><price>13.80</price></line>
    <total currency="EUR">69.00</total>
  </order>
  <order number="A-1037" status="shipped">
    <placed>2024-03-01T15:15:00Z</placed><customer>40027</customer>
    <address><city>Porto</city><country>PT</country></address>
    <line><sku>PIPE-80</sku><quantity>5</quantity><price>13.80</price></line>
    <line><sku>TAPE-10</sku><quantity>6</quantity><price>62.48</price></line>
    <total currency="EUR">443.88</total>
  </order>
  <order number="A-1038" status="open">
    <placed>2024-03-01T15:32:00Z</placed><customer>40012</customer>
    <address><city>Gdańsk</city><country>PL</country></address>
    <line><sku>BOLT-35</sku><quantity>3</quantity><price>39.40</price></line>
    <total currency="EUR">118.20</total>
  </order>
  <order number="A-1039" status="cancelled">
    <placed>2024-03-01T15:43:00Z</placed><customer>40047</customer>
    <address><city>Malmö</city><country>SE</country></address>
    <line><sku>PIPE-35</sku><quantity>4</quantity><price>32.55</price></line>
    <line><sku>BOLT-10</sku><quantity>6</quantity><price>84.62</price></line>
    <line><sku>LAMP-35</sku><quantity>4</quantity><price>8.11</price></line>
    <coupon>WELCOME</coupon>
    <total currency="EUR">670.36</total>
  </order>
  <order number="A-1040" status="shipped">
    <placed>2024-03-01T15:52:00Z</placed><customer>40007</customer>
    <address><city>Malmö</city><country>SE</country></address>
    <line><sku>TAPE-10</sku><quantity>1</quantity><price>62.48</price></line>
    <total currency="EUR">62.48</total>
  </order>
  <order number="A-1041" status="open">
    <placed>2024-03-01T16:11:00Z</placed><customer>40060</customer>
    <address><city>Gdańsk</city><country>PL</country></address>
    <line><sku>CORD-50</sku><quantity>6</quantity><price>79.28</price></line>
    <line><sku>TAPE-35</sku><quantity>4</quantity><price>30.62</price></line>
    <line><sku>BOLT-20</sku><quantity>6</quantity><price>87.73</price></line>
    <line><sku>TAPE-10</sku><quantity>5</quantity><price>62.48</price></line>
    <line><sku>PIPE-35</sku><quantity>3</quantity><price>32.55</price></line>
    <total currency="EUR">1534.59</total>
  </order>
  <order number="A-1042" status="open">
    <placed>2024-03-01T16:15:00Z</placed><customer>40058</customer>
    <address><city>Köln</city><country>DE</country></address>
    <line><sku>PIPE-20</sku><quantity>1</quantity><price>9.75</price></line>
    <total currency="EUR">9.75</total>
  </order>
  <order number="A-1043" status="open">
    <placed>2024-03-01T16:35:00Z</placed><customer>40054</customer>
    <address><city>Graz</city><country>AT</country></address>
    <line><sku>CORD-10</sku><quantity>6</quantity><price>7.56</price></line>
    <total currency="EUR">45.36</total>
  </order>
  <order number="A-1044" status="shipped">
    <placed>2024-03-01T16:41:00Z</placed><customer>40025</customer>
    <address><city>Lyon</city><country>FR</country></address>
    <line><sku>CORD-35</sku><quantity>6</quantity><price>2.23</price></line>
    <line><sku>LAMP-35</sku><quantity>6</quantity><price>8.11</price></line>
    <total currency="EUR">62.04</total>
  </order>
  <order number="A-1045" status="open">
    <placed>2024-03-01T16:55:00Z</placed><customer>40035</customer>
    <address><city>Porto</city><country>PT</country></address>
    <line><sku>PIPE-20</sku><quantity>1</quantity><price>9.75</price></line>
    <line><sku>TAPE-35</sku><quantity>1</quantity><price>30.62</price></line>
    <total currency="EUR">40.37</total>
  </order>
  <order number="A-1046" status="shipped">
    <placed>2024-03-01T17:04:00Z</placed><customer>40037</customer>
    <address><city>Utrecht</city><country>NL</country></address>
    <line><sku>CORD-20</sku><quantity>5</quantity><price>18.26</price></line>
    <line><sku>LAMP-35</sku><quantity>2</quantity><price>8.11</price></line>
    <line><sku>PIPE-80</sku><quantity>2</quantity><price>13.80</price></line>
    <line><sku>PIPE-50</sku><quantity>1</quantity><price>33.31</price></line>
    <line><sku>BOLT-35</sku><quantity>1</quantity><price>39.40</price></line>
    <coupon>SPRING</coupon>
    <total currency="EUR">207.83</total>
  </order>
  <order number="A-1047" status="shipped">
    <placed>2024-03-01T17:23:00Z</placed><customer>40010</customer>
    <address><city>Köln</city><country>DE</country></address>
    <line><sku>BOLT-10</sku><quantity>1</quantity><price>84.62</price></line>
    <total currency="EUR">84.62</total>
  </order>
  <order number="A-1048" status="shipped">
    <placed>2024-03-01T17:35:00Z</placed><customer>40003</customer>
    <address><city>Porto</city><country>PT</country></address>
    <line><sku>TAPE-50</sku><quantity>1</quantity><price>75.08</price></line>
    <coupon>WELCOME</coupon>
    <total currency="EUR">75.08</total>
  </order>
  <order number="A-1049" status="shipped">
    <placed>2024-03-01T17:44:00Z</placed><customer>40053</customer>
    <address><city>Utrecht</city><country>NL</country></address>
    <line><sku>BOLT-35</sku><quantity>4</quantity><price>39.40</price></line>
    <line><sku>TAPE-80</sku><quantity>1</quantity><price>44.08</price></line>
    <line><sku>TAPE-35</sku><quantity>2</quantity><price>30.62</price></line>
    <total currency="EUR">262.92</total>
  </order>
  <order number="A-1050" status="shipped">
    <placed>2024-03-01T17:58:00Z</placed><customer>40003</customer>
    <address><city>Porto</city><country>PT</country></address>
    <line><sku>TAPE-80</sku><quantity>6</quantity><price>44.08</price></line>
    <total currency="EUR">264.48</total>
  </order>
</feed>
